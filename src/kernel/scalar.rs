//! The reference back end: one lane and one operation at a time.

use std::ops::Range;

use super::op::Kind;
use super::{Columns, Program};

pub(super) fn run(program: &Program, columns: &mut Columns, lanes: usize, rounds: u64) {
    let mut values = vec![0; program.ops.len()];
    for lane in 0..lanes {
        run_lane(program, &mut values, |column| columns[column][lane], rounds);
        for &(column, value) in &program.stores {
            columns[column][lane] = f64::from_bits(values[value as usize]);
        }
    }
}

/// Leaves every operation's result in `values`.
pub(super) fn run_lane(program: &Program, values: &mut [u64], input: impl Fn(usize) -> f64, rounds: u64) {
    let section = |values: &mut [u64], range: &Range<usize>| {
        for (place, op) in range.clone().zip(&program.ops[range.clone()]) {
            let [a, b, c] = op.slots;
            let (a, b, c) = (values[a as usize], values[b as usize], values[c as usize]);
            values[place] = match op.kind {
                Kind::Carried(_) => continue,
                Kind::Input(column) => input(column as usize).to_bits(),
                Kind::Gather(table) => program.tables[table as usize].entries()[a as usize],
                kind => kind.apply(a, b, c),
            };
        }
    };
    section(values, &program.prologue);
    if let Some(alive) = program.alive {
        program.carries.iter().for_each(|carry| values[carry.value as usize] = values[carry.first as usize]);
        for round in 0.. {
            section(values, &program.head);
            if values[alive as usize] == 0 || round == rounds {
                break;
            }
            section(values, &program.tail);
            program
                .carries
                .iter()
                .for_each(|carry| values[carry.value as usize] = values[carry.next as usize]);
        }
    }
    section(values, &program.epilogue);
}
