//! A formula's derivatives, as real-linear maps of the plane.

use crate::ir::{Expr, Graph, Var};
use crate::kernel::Wide;

/// The images of 1 and of `i`. A conformal map needs only the first, and a map that is 0 has neither.
pub(super) type Linear<T> = Vec<T>;

pub(super) fn slope(graph: &mut Graph, formula: Expr, var: Var, is_conformal: bool) -> Linear<Expr> {
    let rates = [graph.integer(1), graph.i()];
    let directions = if !graph.uses(formula, var) { 0 } else { 2 - usize::from(is_conformal) };
    rates[..directions].iter().map(|&rate| graph.tangent(formula, &[(var, rate)])).collect()
}

/// The slopes of each of these formulas, all in one list.
pub(super) fn slopes(graph: &mut Graph, formulas: &[Expr], var: Var, is_conformal: bool) -> Vec<Expr> {
    formulas.iter().flat_map(|&formula| slope(graph, formula, var, is_conformal)).collect()
}

pub(super) fn apply<'a>(linear: &[Wide<'a>], to: &Wide<'a>) -> Wide<'a> {
    match linear {
        [] => to.zero(),
        [factor] => factor * to,
        [across, up, ..] => &(across * &to.re()) + &(up * &to.im()),
    }
}
