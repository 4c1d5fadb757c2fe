//! Where a formula stands, which decides the variables that it may use.

use super::value::Value;
use crate::ir::Branch;
use crate::syntax::tree::Name;

#[derive(Clone, Copy, Debug)]
pub struct Context<'a> {
    pub place: Place,
    pub branch: Branch,
    /// The parameters of the function or the L-system rule that the formula belongs to.
    pub locals: &'a [(Name, Value)],
}

impl Context<'_> {
    pub const CONSTANT: Context<'static> = Context::of(Place::Constant);

    pub const fn of(place: Place) -> Context<'static> {
        Context { place, branch: Branch::Usual, locals: &[] }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// No variables but the locals.
    Constant,
    Map,
    Start,
    Escape,
    /// The condition of a `where`.
    Where,
    Escaped,
    Converged,
    Bounded,
    Trapped,
    /// Inside `orbit_min` and its kin.
    Statistic,
    /// An L-system's `stroke`, `fill` and `width`.
    Stroke,
    /// An attractor's `color`.
    Attractor,
    /// A cell of an IFS table's `map` column.
    IfsMap,
}

impl Place {
    /// The names of its variables.
    pub fn variables(self) -> &'static [&'static str] {
        match self {
            Place::Constant => &[],
            Place::Map | Place::Escape => &["z", "c", "pixel", "step", "previous"],
            Place::Start => &["c", "pixel", "critical"],
            Place::Where | Place::IfsMap => &["z"],
            Place::Escaped => {
                &["n", "z", "previous", "c", "pixel", "smooth", "equalized", "distance", "normal"]
            }
            Place::Converged => &["n", "z", "previous", "c", "pixel", "smooth", "equalized", "root"],
            Place::Bounded => &["n", "z", "previous", "c", "pixel"],
            Place::Trapped => &["n", "z", "previous", "c", "pixel", "reach", "texture"],
            Place::Statistic => &["z", "previous", "c", "pixel", "step", "n"],
            Place::Stroke => &["t", "depth", "index", "z"],
            Place::Attractor => &["z", "row", "density"],
        }
    }

    pub fn is_outcome(self) -> bool {
        matches!(self, Place::Escaped | Place::Converged | Place::Bounded | Place::Trapped)
    }

    /// Completes "has no value in …".
    pub fn noun(self) -> &'static str {
        match self {
            Place::Constant => "a constant",
            Place::Map => "a map",
            Place::Start => "`start`",
            Place::Escape => "`escape`",
            Place::Where => "`where`",
            Place::Escaped => "the `escaped` colour",
            Place::Converged => "the `converged` colour",
            Place::Bounded => "the `bounded` colour",
            Place::Trapped => "a trap's colour",
            Place::Statistic => "an orbit statistic",
            Place::Stroke => "an L-system's layer",
            Place::Attractor => "an attractor's colour",
            Place::IfsMap => "an IFS map",
        }
    }
}
