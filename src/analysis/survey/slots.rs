//! The survey's heap: a value for each slot, and who has read it.

use super::bounds::Bounds;
use super::worklist::{Readings, Worklist};
use crate::domain::{Addr, Kind, Lattice, Value, mix};
use crate::interp::slot;
use crate::ir::Name;
use hashbrown::HashTable;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A slot whose strings have made its readers run again this often stops listing them: they are being built in a loop.
const CHANGES_BEFORE_WIDENING: u8 = 10;

type Slot = (Addr, Name);

const NO_SLOT: Slot = (slot::GLOBAL, Name::slot("no slot"));

struct Cell {
    slot: Slot,
    value: Value,
    readings: Readings,
    is_defined: bool,
    changes: u8,
}

impl Cell {
    fn new(slot: Slot) -> Cell {
        Cell { slot, value: Value::NONE, readings: Readings::default(), is_defined: false, changes: 0 }
    }
}

#[derive(Default)]
struct Listing {
    keys: SmallVec<[Name; 2]>,
    /// Those who have asked for the keys.
    readings: Readings,
    /// The cell with the join of the object's properties, kept from the first read under an unknown key.
    any: Option<u32>,
}

#[derive(Default)]
pub struct Slots {
    /// Holds only positions in `cells`, so that it stays in the processor's cache.
    index: HashTable<u32>,
    cells: Vec<Cell>,
    listings: FxHashMap<Addr, Listing>,
    pub worklist: Worklist,
    pub bounds: Bounds,
    pub reads: u64,
}

#[inline]
fn hash((object, key): Slot) -> u64 {
    // A table finds a place by the low bits and tells keys apart by the high ones, so the slots that are read together
    // share the place of their object.
    let is_read_with_others =
        object.kind() == Kind::Listener || [Name::PROTO, slot::ELEMENTS, slot::SCOPE, slot::LENGTH].contains(&key);
    let place = mix(object.bits(), if is_read_with_others { 0 } else { key.bits() });
    place ^ key.bits() << 57
}

impl Slots {
    pub fn with_capacity(cells: usize, readings: usize) -> Slots {
        Slots { cells: Vec::with_capacity(cells), worklist: Worklist::with_capacity(readings), ..Slots::default() }
    }

    /// A cell that belongs to no object.
    pub fn new_cell(&mut self) -> u32 {
        self.cells.push(Cell::new(NO_SLOT));
        self.cells.len() as u32 - 1
    }

    #[inline(always)]
    fn find(&self, slot: Slot) -> Option<u32> {
        self.index.find(hash(slot), |&cell| self.cells[cell as usize].slot == slot).copied()
    }

    #[inline(always)]
    fn cell_of(&mut self, slot: Slot) -> u32 {
        self.find(slot).unwrap_or_else(|| self.add_slot(slot))
    }

    fn add_slot(&mut self, slot: Slot) -> u32 {
        let cell = self.cells.len() as u32;
        self.cells.push(Cell::new(slot));
        // Left to grow by itself, the table would visit the cells in a random order.
        let is_full = self.index.len() == self.index.capacity();
        if is_full {
            self.index = HashTable::with_capacity((self.index.len() * 3).max(2048));
        }
        for cell in (if is_full { 0 } else { cell }..=cell).filter(|&it| self.cells[it as usize].slot != NO_SLOT) {
            let hash_of = |&cell: &u32| hash(self.cells[cell as usize].slot);
            self.index.insert_unique(hash_of(&cell), cell, hash_of);
        }
        cell
    }

    #[inline(always)]
    pub fn read_cell(&mut self, cell: u32) -> Value {
        self.reads += 1;
        let cell = &mut self.cells[cell as usize];
        self.worklist.note_read(&mut cell.readings);
        cell.value.clone()
    }

    /// Reads without being run again.
    pub fn peek(&self, object: Addr, key: Name) -> Value {
        self.find((object, key)).map_or(Value::NONE, |cell| self.cells[cell as usize].value.clone())
    }

    pub fn read(&mut self, object: Addr, key: Name) -> Value {
        // Nearly every lookup ends in the language's prototypes, whose own slots do not change.
        if slot::is_language(object) && object != slot::GLOBAL && key.is_hidden() {
            let value = self.peek(object, key);
            return if value.is_none() { Value::ABSENT } else { value };
        }
        let cell = self.cell_of((object, key));
        let value = self.read_cell(cell);
        if self.cells[cell as usize].is_defined { value } else { value.or_absent() }
    }

    /// Says whether the slot grew.
    pub fn write(&mut self, object: Addr, key: Name, value: &Value, defines: bool) -> bool {
        if value.is_none() && !defines {
            return false;
        }
        let index = self.cell_of((object, key));
        let cell = &mut self.cells[index as usize];
        let is_new = cell.value.is_none() && !cell.is_defined;
        cell.is_defined |= defines && is_new;
        let is_list = value.has_kind(Kind::Listener);
        let grew = match key {
            _ if is_list => cell.value.join(value),
            Name::PROTO => self.bounds.join_prototypes(&mut cell.value, value),
            _ => self.grow(index, value),
        };
        if !grew && !is_new {
            return false;
        }
        self.worklist.wake(&mut self.cells[index as usize].readings);
        if !is_list && !matches!(object.kind(), Kind::Scope | Kind::Listener | Kind::Task) && key != slot::SCOPE {
            let listing = self.listings.entry(object).or_default();
            if is_new {
                listing.keys.push(key);
                self.worklist.wake(&mut listing.readings);
            }
            if let Some(any) = listing.any.filter(|_| is_enumerable(object, key)) {
                self.write_cell(any, value);
            }
        }
        grew
    }

    pub fn any_property(&mut self, object: Addr) -> Value {
        let any = self.listings.get(&object).and_then(|listing| listing.any).unwrap_or_else(|| {
            let any = self.new_cell();
            self.listings.entry(object).or_default().any = Some(any);
            for key in self.peek_keys(object).into_iter().filter(|&key| is_enumerable(object, key)) {
                self.grow(any, &self.peek(object, key));
            }
            any
        });
        self.read_cell(any)
    }

    pub fn replace_cell(&mut self, cell: u32, value: Value) {
        let cell = &mut self.cells[cell as usize];
        if cell.value != value {
            cell.value = value;
            self.worklist.wake(&mut cell.readings);
        }
    }

    pub fn write_cell(&mut self, cell: u32, value: &Value) {
        if self.grow(cell, value) {
            self.worklist.wake(&mut self.cells[cell as usize].readings);
        }
    }

    fn grow(&mut self, cell: u32, value: &Value) -> bool {
        let cell = &mut self.cells[cell as usize];
        let grew = self.bounds.join(&mut cell.value, value);
        if grew && value.has_string() {
            cell.changes = cell.changes.saturating_add((!cell.readings.is_empty()).into());
            if cell.changes > CHANGES_BEFORE_WIDENING {
                cell.value.join(&Value::STRING);
            }
        }
        grew
    }

    pub fn keys(&mut self, object: Addr) -> Vec<Name> {
        self.reads += 1;
        let listing = self.listings.entry(object).or_default();
        self.worklist.note_read(&mut listing.readings);
        listing.keys.to_vec()
    }

    pub fn all(&self) -> impl Iterator<Item = (Addr, Name, &Value)> {
        self.cells.iter().filter(|cell| cell.slot != NO_SLOT).map(|cell| (cell.slot.0, cell.slot.1, &cell.value))
    }

    pub fn key_count(&self, object: Addr) -> usize {
        self.listings.get(&object).map_or(0, |listing| listing.keys.len())
    }

    pub fn peek_keys(&self, object: Addr) -> Vec<Name> {
        self.listings.get(&object).map(|listing| listing.keys.to_vec()).unwrap_or_default()
    }
}

fn is_enumerable(object: Addr, key: Name) -> bool {
    !key.is_hidden()
        && key != const { Name::known("constructor") }
        && (key != slot::LENGTH || object.kind() != Kind::Array)
}
