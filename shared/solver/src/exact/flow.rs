//! Maximum flows up to a small demand, by shortest augmenting paths.
//!
//! Demands never exceed 1 and most are met in a few paths, so this beats push-relabel, which the paper uses.

use steinwald_graph::{Graph, NO_VERTEX, Vertex};

const EPSILON: f64 = 1e-9;

pub(super) struct Network<'a> {
    graph: Graph<'a>,
    twins: &'a [u32],
    /// By arc.
    pub residual: Vec<f64>,
    /// What each vertex can still take straight from the source.
    pub supply: Vec<f64>,
    /// The vertices that can send more flow to the sink, once `fill` has failed.
    pub sink_side: Vec<Vertex>,
    /// For those vertices, the next vertex and the arc to it.
    towards_sink: Vec<(Vertex, u32)>,
    pub work: usize,
}

impl<'a> Network<'a> {
    pub fn new(graph: Graph<'a>, twins: &'a [u32]) -> Self {
        let towards_sink = vec![(NO_VERTEX, 0); graph.vertex_count()];
        Self { graph, twins, residual: Vec::new(), supply: Vec::new(), sink_side: Vec::new(), towards_sink, work: 0 }
    }

    pub fn is_on_sink_side(&self, vertex: Vertex) -> bool {
        self.towards_sink[vertex as usize].0 != NO_VERTEX
    }

    /// Sends up to `demand` to the sink. Returns what could not be sent.
    pub fn fill(&mut self, sink: Vertex, mut demand: f64) -> f64 {
        while demand > EPSILON
            && let Some(supplier) = self.find_supplier(sink)
        {
            let steps = |from: Vertex| {
                std::iter::successors(Some(self.towards_sink[from as usize]), |&(next, _)| {
                    Some(self.towards_sink[next as usize])
                })
            };
            let length = if supplier == sink {
                0
            } else {
                1 + steps(supplier).position(|(next, _)| next == sink).expect("the path ends")
            };
            let arcs: Vec<_> = steps(supplier).take(length).map(|(_, arc)| arc as usize).collect();
            let amount =
                arcs.iter().map(|&arc| self.residual[arc]).fold(demand.min(self.supply[supplier as usize]), f64::min);
            for arc in arcs {
                self.residual[arc] -= amount;
                self.residual[self.twins[arc] as usize] += amount;
            }
            self.supply[supplier as usize] -= amount;
            demand -= amount;
        }
        demand
    }

    fn find_supplier(&mut self, sink: Vertex) -> Option<Vertex> {
        self.sink_side.drain(..).for_each(|vertex| self.towards_sink[vertex as usize].0 = NO_VERTEX);
        self.sink_side.push(sink);
        self.towards_sink[sink as usize] = (sink, 0);
        let mut next = 0;
        while let Some(&vertex) = self.sink_side.get(next) {
            if self.supply[vertex as usize] > EPSILON {
                return Some(vertex);
            }
            next += 1;
            self.work += self.graph.degree(vertex);
            for arc in self.graph.arcs(vertex) {
                let (tail, entering) = (self.graph.head(arc), self.twins[arc]);
                if self.residual[entering as usize] > EPSILON && !self.is_on_sink_side(tail) {
                    self.towards_sink[tail as usize] = (vertex, entering);
                    self.sink_side.push(tail);
                }
            }
        }
        None
    }

    /// For each vertex, whether the source can still send it flow.
    pub fn source_side(&mut self) -> Vec<bool> {
        let mut reached: Vec<_> = self.supply.iter().map(|&supply| supply > EPSILON).collect();
        let mut open: Vec<_> = self.graph.vertices().filter(|&vertex| reached[vertex as usize]).collect();
        while let Some(vertex) = open.pop() {
            for arc in self.graph.arcs(vertex).filter(|&arc| self.residual[arc] > EPSILON) {
                if !std::mem::replace(&mut reached[self.graph.head(arc) as usize], true) {
                    open.push(self.graph.head(arc));
                }
            }
        }
        self.work += self.graph.arc_count() / 2;
        reached
    }
}
