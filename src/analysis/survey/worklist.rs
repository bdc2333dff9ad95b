//! Who has read what, and what has to run again.

use smallvec::SmallVec;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Something that runs again when what it read has grown.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Reader {
    Context(u32),
    EntryPoint(u32),
    /// A search of a prototype chain, whose result is shared.
    Lookup(u32),
}

impl Reader {
    pub fn number(self) -> u32 {
        match self {
            Reader::Context(index) => index << 2,
            Reader::EntryPoint(index) => index << 2 | 1,
            Reader::Lookup(index) => index << 2 | 2,
        }
    }

    fn numbered(number: u32) -> Reader {
        [Reader::Context, Reader::EntryPoint, Reader::Lookup][number as usize & 3](number >> 2)
    }
}

/// A reader's number, and which of its steps is meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Reading {
    pub reader: u32,
    pub step: u32,
}

/// The readings of one cell: a position in `Worklist::links`, counted from 1.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct Readings(u32);

impl Readings {
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

#[derive(Clone, Default)]
struct Account {
    cost: u32,
    stale_steps: SmallVec<[u32; 4]>,
}

#[derive(Default)]
pub struct Worklist {
    pub current: Option<Reading>,
    /// All the lists of readings, and one of the links that are free.
    links: Vec<(Reading, Readings)>,
    free: Readings,
    /// What has cost least so far runs first, so that a large function waits for its inputs to settle.
    stale: BinaryHeap<Reverse<(u32, u32)>>,
    /// By kind of reader.
    accounts: [Vec<Account>; 3],
}

impl Worklist {
    pub fn with_capacity(readings: usize) -> Worklist {
        Worklist { links: Vec::with_capacity(readings), ..Worklist::default() }
    }

    /// Gives what was running before.
    pub fn begin(&mut self, reader: Reader) -> Option<Reading> {
        self.current.replace(Reading { reader: reader.number(), step: 0 })
    }

    #[inline(always)]
    pub fn note_read(&mut self, readings: &mut Readings) {
        let Some(current) = self.current else { return };
        if self.free.is_empty() {
            self.links.push((current, *readings));
            *readings = Readings(self.links.len() as u32);
        } else {
            let link = std::mem::replace(&mut self.links[self.free.0 as usize - 1], (current, *readings));
            *readings = std::mem::replace(&mut self.free, link.1);
        }
    }

    pub fn wake(&mut self, readings: &mut Readings) {
        while !readings.is_empty() {
            let link = &mut self.links[readings.0 as usize - 1];
            let (reading, rest) = (link.0, std::mem::replace(&mut link.1, self.free));
            self.free = std::mem::replace(readings, rest);
            self.mark(reading);
        }
    }

    fn account(&mut self, number: u32) -> &mut Account {
        let (accounts, index) = (&mut self.accounts[number as usize & 3], number as usize >> 2);
        if accounts.len() <= index {
            accounts.resize(index + 1, Account::default());
        }
        &mut accounts[index]
    }

    pub fn charge(&mut self, reader: Reader, instructions: u32) {
        self.account(reader.number()).cost += instructions + 1;
    }

    /// Has a reader run from its start.
    pub fn restart(&mut self, reader: Reader) {
        self.mark(Reading { reader: reader.number(), step: 0 });
    }

    fn mark(&mut self, Reading { reader, step }: Reading) {
        let Account { cost, stale_steps } = self.account(reader);
        let (cost, last) = (*cost, stale_steps.last().copied());
        if last != Some(step) {
            stale_steps.push(step);
        }
        if last.is_none() {
            self.stale.push(Reverse((cost, reader)));
        }
    }

    /// With the steps of it that are stale. With `is_new`, only what has not run yet.
    pub fn next(&mut self, is_new: bool) -> Option<(Reader, SmallVec<[u32; 4]>)> {
        self.stale.peek().filter(|next| !is_new || next.0.0 == 0)?;
        let number = self.stale.pop()?.0.1;
        Some((Reader::numbered(number), std::mem::take(&mut self.account(number).stale_steps)))
    }
}
