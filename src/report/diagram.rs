//! What DOT and Mermaid draw: for each emitter, a cluster in which emits lead to their event, and that to its listeners.

use super::picture::{Group, groups};
use super::{Graph, NodeKind, Site, Verdict};

pub struct Cluster {
    pub title: Vec<String>,
    pub shapes: Vec<Shape>,
    pub arrows: Vec<Arrow>,
}

pub struct Shape {
    pub id: String,
    /// `None` for an event.
    pub kind: Option<NodeKind>,
    pub lines: Vec<String>,
    pub is_dead: bool,
}

pub struct Arrow {
    pub from: String,
    pub to: String,
    /// It says that one end comes before the other, and not that an event passes.
    pub is_order: bool,
}

pub fn clusters(sites: &[Site], graph: &Graph) -> Vec<Cluster> {
    groups(sites, graph).iter().enumerate().map(|(number, group)| cluster(number, group, sites)).collect()
}

fn cluster(number: usize, group: &Group, sites: &[Site]) -> Cluster {
    let id = |point: usize| format!("s{number}_{point}");
    let (mut shapes, mut arrows) = (Vec::new(), Vec::new());
    for (index, point) in group.points.iter().enumerate() {
        let site = point.site.map(|site| &sites[site]);
        let verb = if point.kind == NodeKind::Listen { "listen" } else { "emit" };
        let place = site.map_or("in the library".to_owned(), |it| format!("{}:{}", it.location.file, it.location.line));
        let is_dead = site.is_some_and(|site| site.verdict == Verdict::Dead);
        shapes.push(Shape { id: id(index), kind: Some(point.kind), lines: vec![verb.to_owned(), place], is_dead });
    }
    for (index, (name, points)) in group.events().into_iter().enumerate() {
        let event = format!("e{number}_{index}");
        arrows.extend(points.into_iter().map(|point| match group.points[point].kind {
            NodeKind::Listen => Arrow { from: event.clone(), to: id(point), is_order: false },
            _ => Arrow { from: id(point), to: event.clone(), is_order: false },
        }));
        let text = name.map_or("computed name".to_owned(), |name| format!("'{name}'"));
        shapes.push(Shape { id: event, kind: None, lines: vec![text], is_dead: false });
    }
    arrows.extend(group.order.iter().map(|&(first, second)| Arrow { from: id(first), to: id(second), is_order: true }));
    let created = group.created.first().map(|place| format!("{}:{}", place.file, place.line));
    Cluster { title: [group.title.clone()].into_iter().chain(created).collect(), shapes, arrows }
}
