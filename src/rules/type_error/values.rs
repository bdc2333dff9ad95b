//! Calls and property accesses whose operand is wrong in every context.

use super::closed::has_closed_operand;
use super::{RULE, site_of};
use crate::facts::{Alternative, Operand};
use crate::ir::{Origin, Place};
use crate::rules::{Context, Finding};
use crate::verdict::{Basis, Heuristic};

/// A longer expression is not quoted.
const LONGEST_QUOTE: usize = 60;

pub fn check(cx: &Context) -> Vec<Finding> {
    let is_checked =
        |it: &&Operand| cx.program.origin(it.site.unit) == Origin::Project && !cx.program.is_test(it.site.unit);
    let operands = cx.facts.operands.iter().filter(|_| cx.facts.gaps.on_program().is_none());
    operands.filter(is_checked).filter_map(|operand| explain(cx, operand)).collect()
}

fn explain(cx: &Context, Operand { site, is_call, value }: &Operand) -> Option<Finding> {
    let program = cx.program;
    let is_wrong = |alternative: &Alternative| match alternative {
        Alternative::Undefined | Alternative::Null => true,
        Alternative::Function(_) | Alternative::Unknown => false,
        _ => *is_call,
    };
    let blocks = &program.function(program.owner(*site)).blocks;
    let is_caught =
        || blocks.iter().any(|it| it.has_catch() && it.instrs.iter().any(|instr| site_of(instr) == Some(site.id)));
    if !value.0.iter().all(is_wrong) || is_caught() || !has_closed_operand(cx, *site) {
        return None;
    }
    let whole = program.place(*site);
    let quote = |place: Place| Some(program.text(place)).filter(|it| it.len() <= LONGEST_QUOTE && !it.contains('\n'));
    let (place, message) = if *is_call {
        // A call with no syntax is one that the lowering has made up.
        let mut callee = whole;
        callee.span.end = program.syntax(*site)?.name_span.end;
        let subject = quote(callee).map_or("this".to_owned(), |it| format!("'{}'", it.trim_start_matches("new ")));
        (program.focus(*site), format!("{subject} is called, and is never a function"))
    } else {
        let subject = quote(whole).map_or("this".to_owned(), |it| format!("'{it}'"));
        (whole, format!("{subject} uses a property of what is always {value}"))
    };
    let finding = Finding::new(&RULE, place, Basis::Heuristic(Heuristic::ObservedValue), message);
    Some(if *is_call { finding.help(format!("it is {value}")) } else { finding })
}
