//! Ordered lists of addresses: an emitter's listeners, a task queue, a promise's reactions.
//!
//! Each member has a range of positions. If `a` can stand before `b`, then `a.earliest <= b.latest`, so joining
//! ranges forgets only the orders on which two lists disagree.

use super::{Addr, Lattice};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Member {
    pub addr: Addr,
    /// It is in the list on every path.
    pub certain: bool,
    /// It may be in the list more than once.
    pub repeated: bool,
    earliest: i32,
    latest: i32,
}

impl Member {
    /// A member of which nothing is known but that it may be there.
    pub fn possible(addr: Addr) -> Member {
        Member { addr, certain: false, repeated: true, earliest: 0, latest: 0 }
    }

    pub fn must_precede(&self, other: &Member) -> bool {
        self.latest < other.earliest
    }

    fn cover(&mut self, other: &Member) {
        self.repeated |= other.repeated;
        self.earliest = self.earliest.min(other.earliest);
        self.latest = self.latest.max(other.latest);
    }
}

/// Members are sorted by their earliest position.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct List(Vec<Member>);

impl List {
    pub const EMPTY: List = List(Vec::new());

    pub fn members(&self) -> &[Member] {
        &self.0
    }

    pub fn push_back(&mut self, addr: Addr, certain: bool) {
        let position = self.0.last().map_or(0, |last| last.earliest + 1);
        self.insert(Member { addr, certain, repeated: false, earliest: position, latest: position });
    }

    pub fn push_front(&mut self, addr: Addr, certain: bool) {
        let position = self.0.iter().map(|member| member.latest - 1).min().unwrap_or(0);
        self.insert(Member { addr, certain, repeated: false, earliest: position, latest: position });
    }

    /// Adds a member that may or may not be there, in no order with the others, past or future.
    pub fn push_anywhere(&mut self, addr: Addr) {
        self.insert(Member { addr, certain: false, repeated: false, earliest: 0, latest: i32::MAX });
    }

    fn insert(&mut self, mut member: Member) {
        if let Some(at) = self.0.iter().position(|other| other.addr == member.addr) {
            let other = self.0.remove(at);
            member.cover(&Member { repeated: true, ..other });
            member.certain |= other.certain;
        }
        let at = self.0.partition_point(|other| (other.earliest, other.addr) < (member.earliest, member.addr));
        self.0.insert(at, member);
    }

    /// Takes one occurrence of `addr` out: for sure if `surely`, or else perhaps.
    pub fn remove(&mut self, addr: Addr, surely: bool) {
        let Some(at) = self.0.iter().position(|member| member.addr == addr) else { return };
        if surely && !self.0[at].repeated {
            self.0.remove(at);
        } else {
            self.0[at].certain = false;
        }
    }

    pub fn retain(&mut self, keep: impl FnMut(&Member) -> bool) {
        self.0.retain(keep);
    }

    pub fn rename(&mut self, from: Addr, to: Addr) {
        if let Some(at) = self.0.iter().position(|member| member.addr == from) {
            let member = self.0.remove(at);
            self.insert(Member { addr: to, ..member });
        }
    }

    /// The members that can be at the front.
    pub fn heads(&self) -> impl Iterator<Item = &Member> {
        let blockers = self.0.iter().filter(|member| member.certain);
        let limit = blockers.map(|member| member.latest).min().unwrap_or(i32::MAX);
        self.0.iter().take_while(move |member| member.earliest <= limit)
    }

    pub fn may_be_empty(&self) -> bool {
        self.0.iter().all(|member| !member.certain)
    }
}

impl Lattice for List {
    fn join(&mut self, other: &List) -> bool {
        if self == other {
            return false;
        }
        let mut all: Vec<Member> = self.0.iter().chain(&other.0).copied().collect();
        all.sort_unstable_by_key(|member| member.addr);
        let merge = |same: &[Member]| {
            let mut member = same[0];
            member.certain &= same.get(1).is_some_and(|twin| twin.certain);
            same.iter().for_each(|twin| member.cover(twin));
            member
        };
        let mut members: Vec<Member> = all.chunk_by(|a, b| a.addr == b.addr).map(merge).collect();
        members.sort_unstable_by_key(|member| (member.earliest, member.addr));
        let grew = members != self.0;
        self.0 = members;
        grew
    }
}
