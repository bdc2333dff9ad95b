//! `sort`. Only a replay knows the order that results, and only if it knows the outcome of every comparison.

use crate::domain::{Addr, Args, Types, Value};
use crate::facts::GapKind;
use crate::interp::operators::{compare_texts, to_key};
use crate::interp::{Interp, Store};

/// Sorting by insertion takes too many calls for a longer array.
const SORTED_LENGTH: usize = 32;

impl<S: Store> Interp<'_, S> {
    pub(super) fn sort(&mut self, array: Addr, compare: &Value, surely: bool) -> Option<()> {
        let items = self.elements_of(array);
        if items.is_exact() && items.known.len() < 2 {
            return Some(());
        }
        if Self::EXACT && surely && items.is_exact() && items.known.len() <= SORTED_LENGTH {
            if let Some(sorted) = self.sort_by_insertion(&items, compare)? {
                self.rearrange(array, &sorted, true);
                return Some(());
            }
        } else if !Self::EXACT && (compare.has_callable() || compare.is_unknown()) {
            let pair = Args::of([items.merged(), items.merged()]);
            self.repeatedly(|this| this.call(compare, &Value::UNDEFINED, &pair))?;
        }
        if Self::EXACT {
            self.escape(&array.into(), GapKind::BuiltIn);
        }
        self.rearrange(array, &Args::any_number_of(items.merged()), surely);
        Some(())
    }

    /// The inner `None` is for a comparison whose outcome is not known.
    fn sort_by_insertion(&mut self, items: &Args, compare: &Value) -> Option<Option<Args>> {
        let mut sorted = Args::default();
        for item in &items.known {
            let mut place = sorted.known.len();
            while let Some(earlier) = place.checked_sub(1).map(|index| sorted.known[index].clone()) {
                let goes_before = if item.is_only(Types::UNDEFINED) || earlier.is_only(Types::UNDEFINED) {
                    Some(!item.is_only(Types::UNDEFINED))
                } else if compare.is_only(Types::UNDEFINED) {
                    compare_texts(&to_key(item), &to_key(&earlier)).map(|order| order.is_lt())
                } else {
                    let order = self.call(compare, &Value::UNDEFINED, &Args::of([item.clone(), earlier]))?;
                    order.as_int().map(|order| order < 0)
                };
                match goes_before {
                    Some(true) => place -= 1,
                    Some(false) => break,
                    None => return Some(None),
                }
            }
            sorted.known.insert(place, item.clone());
        }
        Some(Some(sorted))
    }
}
