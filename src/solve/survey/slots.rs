//! The survey's heap: a value for each slot, and who has read it.

use super::room::Room;
use crate::domain::{Addr, Kind, Lattice, Types, Value};
use crate::interp::slot;
use crate::ir::Name;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Changes when the object gets a new key.
const KEYS: Name = Name::slot("keys");
/// The join of an object's properties, kept from the first read under an unknown key.
const ANY: Name = Name::slot("any");

/// A slot whose strings have made its readers run again this often stops listing them: they are being built in a loop.
const CHANGES_BEFORE_WIDENING: u8 = 10;

/// Something that runs again when what it read has grown.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Reader {
    Context(u32),
    Seed(u32),
    /// A search of a prototype chain, whose result is shared.
    Lookup(u32),
}

impl Reader {
    pub fn number(self) -> u32 {
        match self {
            Reader::Context(index) => index << 2,
            Reader::Seed(index) => index << 2 | 1,
            Reader::Lookup(index) => index << 2 | 2,
        }
    }

    fn numbered(number: u32) -> Reader {
        [Reader::Context, Reader::Seed, Reader::Lookup][number as usize & 3](number >> 2)
    }
}

#[derive(Default)]
pub struct Cell {
    pub value: Value,
    readers: SmallVec<[u32; 4]>,
    is_defined: bool,
    changes: u8,
}

#[derive(Default)]
pub struct Slots {
    index: FxHashMap<(Addr, Name), u32>,
    cells: Vec<Cell>,
    keys: FxHashMap<Addr, SmallVec<[Name; 2]>>,
    /// What has cost least so far runs first, so that a large function waits for its inputs to settle.
    stale: BinaryHeap<Reverse<(u32, u32)>>,
    /// For each reader, whether it is stale and what it has cost.
    accounts: Vec<(bool, u32)>,
    pub reader: Option<Reader>,
    pub room: Room,
    pub reads: u64,
}

impl Slots {
    pub fn new_cell(&mut self) -> u32 {
        self.cells.push(Cell::default());
        self.cells.len() as u32 - 1
    }

    fn cell_of(&mut self, object: Addr, key: Name) -> u32 {
        *self.index.entry((object, key)).or_insert_with(|| {
            self.cells.push(Cell::default());
            self.cells.len() as u32 - 1
        })
    }

    pub fn read_cell(&mut self, cell: u32) -> &Cell {
        self.reads += 1;
        let cell = &mut self.cells[cell as usize];
        if let Some(reader) =
            self.reader.map(Reader::number).filter(|it| !cell.readers.iter().rev().take(4).any(|r| r == it))
        {
            if cell.readers.len() == cell.readers.capacity() && cell.readers.len() >= 16 {
                cell.readers.sort_unstable();
                cell.readers.dedup();
                cell.readers.reserve(cell.readers.len());
            }
            cell.readers.push(reader);
        }
        cell
    }

    /// Reads without being run again.
    pub fn peek(&self, object: Addr, key: Name) -> Value {
        self.index.get(&(object, key)).map_or(Value::NONE, |&cell| self.cells[cell as usize].value.clone())
    }

    pub fn read(&mut self, object: Addr, key: Name) -> Value {
        // Nearly every lookup ends in the language's prototypes, which do not change.
        if slot::is_language(object) && object != slot::GLOBAL {
            let value = self.peek(object, key);
            return if value.is_none() { Value::ABSENT } else { value };
        }
        let cell = self.cell_of(object, key);
        let cell = self.read_cell(cell);
        match (cell.is_defined, cell.value.is_none()) {
            (true, _) => cell.value.clone(),
            (false, true) => Value::ABSENT,
            (false, false) => cell.value.clone().with(Types::ABSENT),
        }
    }

    /// Says whether the slot grew.
    pub fn write(&mut self, object: Addr, key: Name, value: &Value, defines: bool) -> bool {
        if value.is_none() && !defines {
            return false;
        }
        let index = self.cell_of(object, key);
        let cell = &mut self.cells[index as usize];
        let is_new = cell.value.is_none() && !cell.is_defined;
        cell.is_defined |= defines && is_new;
        let grew = match key {
            _ if value.of_kind(Kind::Listener).next().is_some() => cell.value.join(value),
            Name::PROTO => self.room.join_prototypes(&mut cell.value, value),
            _ => self.grow(index, value),
        };
        if grew || is_new {
            self.notify(index);
            if let Some(&any) = self.index.get(&(object, ANY)).filter(|_| is_enumerable(object, key)) {
                self.write_cell(any, value);
            }
        }
        let is_listed = !matches!(object.kind(), Kind::Scope | Kind::Listener | Kind::Task) && key != slot::SCOPE;
        if is_new && is_listed && value.of_kind(Kind::Listener).next().is_none() {
            self.keys.entry(object).or_default().push(key);
            if let Some(&keys) = self.index.get(&(object, KEYS)) {
                self.notify(keys);
            }
        }
        grew
    }

    pub fn any_property(&mut self, object: Addr) -> Value {
        let is_known = self.index.contains_key(&(object, ANY));
        let cell = self.cell_of(object, ANY);
        if !is_known {
            for key in self.peek_keys(object).into_iter().filter(|&key| is_enumerable(object, key)) {
                self.grow(cell, &self.peek(object, key));
            }
        }
        self.read_cell(cell).value.clone()
    }

    pub fn replace_cell(&mut self, cell: u32, value: Value) {
        if self.cells[cell as usize].value != value {
            self.cells[cell as usize].value = value;
            self.notify(cell);
        }
    }

    pub fn write_cell(&mut self, cell: u32, value: &Value) {
        if self.grow(cell, value) {
            self.notify(cell);
        }
    }

    fn grow(&mut self, cell: u32, value: &Value) -> bool {
        let cell = &mut self.cells[cell as usize];
        let grew = self.room.join(&mut cell.value, value);
        cell.changes = cell.changes.saturating_add((grew && value.has_string() && !cell.readers.is_empty()).into());
        if grew && cell.changes > CHANGES_BEFORE_WIDENING && value.has_string() {
            cell.value.join(&Value::STRING);
        }
        grew
    }

    fn notify(&mut self, cell: u32) {
        for reader in std::mem::take(&mut self.cells[cell as usize].readers) {
            self.mark_stale(Reader::numbered(reader));
        }
    }

    pub fn keys(&mut self, object: Addr) -> Vec<Name> {
        let cell = self.cell_of(object, KEYS);
        self.read_cell(cell);
        self.peek_keys(object)
    }

    pub fn peek_keys(&self, object: Addr) -> Vec<Name> {
        self.keys.get(&object).map(|keys| keys.to_vec()).unwrap_or_default()
    }

    fn account(&mut self, reader: Reader) -> &mut (bool, u32) {
        let number = reader.number() as usize;
        if self.accounts.len() <= number {
            self.accounts.resize(number * 2 + 1, (false, 0));
        }
        &mut self.accounts[number]
    }

    pub fn charge(&mut self, reader: Reader, instructions: u32) {
        self.account(reader).1 += instructions + 1;
    }

    pub fn mark_stale(&mut self, reader: Reader) {
        let account = self.account(reader);
        if !std::mem::replace(&mut account.0, true) {
            let cost = account.1;
            self.stale.push(Reverse((cost, reader.number())));
        }
    }

    /// With `is_new`, only what has not run yet.
    pub fn next_stale(&mut self, is_new: bool) -> Option<Reader> {
        self.stale.peek().filter(|next| !is_new || next.0.0 == 0)?;
        let reader = Reader::numbered(self.stale.pop()?.0.1);
        self.account(reader).0 = false;
        Some(reader)
    }
}

fn is_enumerable(object: Addr, key: Name) -> bool {
    !key.is_hidden()
        && key != const { Name::known("constructor") }
        && (key != slot::LENGTH || object.kind() != Kind::Array)
}
