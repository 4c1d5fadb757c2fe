//! Runs several vectors through a program side by side, so that one works while another waits.

use std::ops::Range;

use super::Isa;
use crate::kernel::Program;
use crate::kernel::op::{Kind, Value};

/// Chains take turns after this many operations, at the place where the fewest values are live.
const TURN: Range<usize> = 3..9;
/// More instructions than this no longer run from the decoded-instruction cache.
const LONGEST_LOOP: usize = 4_000;

/// Roughly the cycles until a result is ready.
fn latency(kind: Kind) -> usize {
    match kind {
        Kind::Constant(_) | Kind::Input(_) | Kind::Carried(_) | Kind::Copy => 0,
        Kind::Divide | Kind::Sqrt => 15,
        Kind::Gather(_) => 10,
        Kind::Multiply | Kind::Fused { .. } | Kind::Compare { .. } | Kind::Floor | Kind::Round => 4,
        _ => 2,
    }
}

/// How many vectors go through together.
pub(super) fn chains(program: &Program, isa: Isa) -> usize {
    let body =
        if program.alive.is_some() { program.head.start..program.tail.end } else { program.epilogue.clone() };
    let mut ready = vec![0; program.ops.len()];
    for place in body.clone() {
        let op = &program.ops[place];
        ready[place] = latency(op.kind)
            + op.operands().iter().map(|&operand| ready[operand as usize]).max().unwrap_or(0);
    }
    let work = body.clone().filter(|&place| latency(program.ops[place].kind) > 0).count().max(1);
    let to_hide_latency = (4 * ready.iter().max().unwrap_or(&0)).div_ceil(work);
    let mut live: Vec<_> = turns(program, body).into_iter().map(|turn| turn.1).collect();
    live.sort_unstable();
    // A few crowded places may spill, which costs less than waiting everywhere else.
    let fitting =
        (isa.registers() - 3) / live.get(live.len() * 4 / 5).map_or(1, |&live| live + live / 4).max(1);
    // Without a loop the processor overlaps one group with the next, and less code is quicker to make.
    let most = if program.alive.is_some() { 8 } else { 4 };
    to_hide_latency.min(fitting.max(2)).min(LONGEST_LOOP / work).clamp(1, most)
}

/// Cuts a section into turns, each with the number of values that are live and soon needed at its end.
fn turns(program: &Program, section: Range<usize>) -> Vec<(Range<usize>, usize)> {
    const SOON: usize = 40;
    let mut change = vec![0isize; section.len() + 1];
    let mut last_seen: Vec<_> = section.clone().collect();
    for place in section.clone() {
        for &operand in program.ops[place].operands() {
            let Some(seen) = (operand as usize).checked_sub(section.start).map(|index| &mut last_seen[index])
            else {
                continue;
            };
            let in_memory = matches!(program.ops[operand as usize].kind, Kind::Constant(_) | Kind::Input(_));
            if !in_memory && place - *seen <= SOON {
                change[*seen - section.start] += 1;
                change[place - section.start] -= 1;
            }
            *seen = place;
        }
    }
    let live: Vec<_> = change
        .iter()
        .scan(0, |live, change| {
            *live += change;
            Some(*live as usize)
        })
        .collect();
    let (mut turns, mut start) = (Vec::new(), 0);
    while start < section.len() {
        let ends = TURN.map(|length| (start + length).min(section.len()));
        let end = ends.min_by_key(|&end| live[end - 1]).unwrap_or(section.len());
        turns.push((section.start + start..section.start + end, live[end - 1]));
        start = end;
    }
    turns
}

/// The operations of a section that need an instruction, each with its chain, in the order to emit them.
pub(super) fn interleave(program: &Program, section: &Range<usize>, chains: usize) -> Vec<(Value, usize)> {
    let is_work = |&place: &usize| {
        !matches!(program.ops[place].kind, Kind::Constant(_) | Kind::Input(_) | Kind::Carried(_))
    };
    let mut order = Vec::new();
    for (turn, _) in turns(program, section.clone()) {
        for chain in 0..chains {
            order.extend(turn.clone().filter(is_work).map(|place| (place as Value, chain)));
        }
    }
    order
}
