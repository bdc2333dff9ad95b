//! One seeded suite of laws for every lattice, and the soundness of the operations on them.

use super::*;
use crate::ir::Name;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use std::fmt::Debug;

fn check<T: Debug>(strategy: impl Strategy<Value = T>, law: impl Fn(T)) {
    let config = Config { cases: 400, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let held = runner.run(&strategy, |case| {
        law(case);
        Ok(())
    });
    held.unwrap();
}

fn obeys_the_laws<L: Lattice + Debug>(elements: BoxedStrategy<L>, monotone: &[fn(&L) -> L]) {
    let same = |a: &L, b: &L| a.is_within(b) && b.is_within(a);
    check((elements.clone(), elements.clone(), elements), |(a, b, c)| {
        let both = a.clone().joined(&b);
        assert!(a.is_within(&a), "reflexive");
        assert!(a.is_within(&both) && b.is_within(&both), "upper bound");
        assert!(same(&both, &b.clone().joined(&a)), "commutative");
        assert!(same(&both.clone().joined(&c), &a.clone().joined(&b.clone().joined(&c))), "associative");
        assert!(a.is_within(&both.clone().joined(&c)), "transitive");
        assert_eq!(a.clone().join(&b), both != a, "says whether it grew");
        for operation in monotone {
            assert!(operation(&a).is_within(&operation(&both)), "monotone");
        }
    });
}

fn texts() -> impl Strategy<Value = String> + Clone {
    let letters = vec(prop::sample::select(vec!['a', 'b', ':', '7', 'é']), 0..5);
    letters.prop_map(String::from_iter)
}

fn addresses() -> impl Strategy<Value = Addr> + Clone {
    (0..4u32, prop::sample::select(vec![Age::Recent, Age::Old]))
        .prop_map(|(site, age)| Addr::new(if site == 0 { Kind::Prototype } else { Kind::Object }, site, 0, age))
}

fn shapes() -> BoxedStrategy<Shape> {
    let join_all = |texts: Vec<String>| texts.iter().map(|text| Shape::of(text)).reduce(|a, b| a.joined(&b)).unwrap();
    vec(texts(), 1..4).prop_map(join_all).boxed()
}

fn values() -> BoxedStrategy<Value> {
    let types = [Types::UNDEFINED, Types::NULL, Types::TRUE, Types::NUMBER, Types::STRING, Types::UNKNOWN];
    let part = prop_oneof![
        prop::sample::select(types.to_vec()).prop_map(Value::of),
        (0..3).prop_map(Value::int),
        vec(texts(), 1..25).prop_map(|texts| texts.iter().map(|text| Value::text(text)).collect::<Value>()),
        shapes().prop_map(Value::from),
        addresses().prop_map(Value::from),
        (1..3u32).prop_map(|term| Value::UNKNOWN.with_term(term)),
    ];
    vec(part, 0..4).prop_map(Value::from_iter).boxed()
}

fn list_of(pushes: &[(Addr, bool)]) -> List {
    let mut list = List::default();
    for &(addr, front) in pushes {
        if front { list.push_front(addr, true) } else { list.push_back(addr, true) }
    }
    list
}

fn lists() -> BoxedStrategy<List> {
    vec((addresses(), any::<bool>()), 0..5).prop_map(|pushes| list_of(&pushes)).boxed()
}

fn objects() -> BoxedStrategy<Object> {
    let build = |(slots, list, escaped): (Vec<(u32, Value)>, List, bool)| {
        let mut object = Object::default();
        slots.into_iter().for_each(|(key, value)| object.set(Name::index(key), value));
        (object.list, object.escaped) = (list, escaped);
        object
    };
    (vec((0..4u32, values()), 0..4), lists(), any::<bool>()).prop_map(build).boxed()
}

#[test]
fn shapes_are_a_lattice() {
    obeys_the_laws(shapes(), &[|shape| shape.concat(&Shape::of("x")), |shape| shape.after("state:")]);
}

#[test]
fn values_are_a_lattice() {
    obeys_the_laws(
        values(),
        &[Value::unknown_part, |value| value.clone().without(Types::NULLISH), |value| value.map_objects(Addr::aged)],
    );
}

#[test]
fn sequences_are_a_lattice() {
    let present = || values().prop_map(|value| value.with(Types::NULL));
    let sequences = (vec(present(), 0..3), values()).prop_map(|(known, rest)| Args { known: known.into(), rest });
    obeys_the_laws(sequences.boxed(), &[|args| Args::of([args.get(1).with(Types::UNDEFINED)])]);
}

#[test]
fn lists_are_a_lattice() {
    let forget_old = |list: &List| {
        let mut list = list.clone();
        list.retain(|member| member.addr.is_single());
        list
    };
    obeys_the_laws(lists(), &[forget_old]);
}

#[test]
fn objects_are_a_lattice() {
    let overwrite = |object: &Object| {
        let mut object = object.clone();
        object.set(Name::index(0), Value::NULL);
        object
    };
    obeys_the_laws(objects(), &[overwrite]);
}

#[test]
fn heaps_are_a_lattice() {
    let build = |objects: Vec<(Addr, Object)>| {
        let mut heap = Heap::default();
        objects.into_iter().for_each(|(addr, object)| *heap.get_mut(addr) = object);
        heap
    };
    let free_old = |heap: &Heap| {
        let mut heap = heap.clone();
        heap.put(Addr::new(Kind::Object, 1, 0, Age::Old), None);
        heap
    };
    obeys_the_laws(vec((addresses(), objects()), 0..4).prop_map(build).boxed(), &[free_old]);
}

#[test]
fn a_shape_holds_the_strings_that_it_was_made_from() {
    check((texts(), texts(), shapes()), |(left, right, noise)| {
        let (wide_left, wide_right) = (Shape::of(&left).joined(&noise), Shape::of(&right).joined(&noise));
        assert!(wide_left.concat(&wide_right).contains(&format!("{left}{right}")));
        assert!(wide_right.after(&left).contains(&format!("{left}{right}")));
        assert!(wide_left.overlaps(&Shape::of(&left)));
    });
    assert!(!Shape::any().after("state:").contains("close"));
}

#[test]
fn a_joined_list_allows_the_front_of_either_list() {
    check((vec((addresses(), any::<bool>()), 1..5), lists()), |(pushes, other)| {
        let front = pushes.iter().rev().find(|push| push.1).unwrap_or(&pushes[0]).0;
        assert!(list_of(&pushes).joined(&other).heads().any(|member| member.addr == front));
    });
}
