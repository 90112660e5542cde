//! What every method works with: the graph, the cluster, the budget, and where to put results.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use steinwald_graph::{Graph, Instance, Labels, Store, Tree, codec};
use steinwald_proto::RELEASE;
use steinwald_solver::construct::{any_tree, fgw};
use steinwald_solver::improve::p3;
use steinwald_solver::{Budget, Random, Scored, mix_seed};
use tracing::{debug, info, warn};

use crate::checkpoint::{Checkpoint, DECODE_LIMIT};
use crate::cluster::Cluster;
use crate::{Monitor, Settings, SolveError};

pub(crate) struct Context<'a> {
    pub store: &'a Arc<Store>,
    pub settings: &'a Settings,
    /// The user's starting tree.
    pub start: Option<Scored>,
    pub cluster: &'a Cluster,
    pub monitor: &'a Monitor,
    pub budget: &'a Budget,
    pub checkpoint: Option<RefCell<Checkpoint>>,
    pub integral: OnceCell<bool>,
}

pub(crate) fn into_store(instance: Instance) -> Result<Arc<Store>, SolveError> {
    Store::new(instance, Labels::default())
        .map(Arc::new)
        .map_err(|error| SolveError::Failed(format!("cannot map memory for a graph: {error}")))
}

/// The paper uses 2 on its sparse graphs and 1 on its dense ones.
pub(crate) fn tga_length(graph: Graph, settings: &Settings) -> usize {
    let paths_of_two = || graph.vertices().map(|vertex| (graph.degree(vertex) as u64).pow(2)).sum::<u64>();
    settings.tga_length.unwrap_or_else(|| if paths_of_two() <= 10_000_000 + 10 * graph.size() { 2 } else { 1 })
}

/// FGW′ and P3. The compulsory vertices must be connected.
pub(crate) fn guiding_tree(graph: Graph, tga_length: usize, budget: &Budget) -> Scored {
    let tree = fgw(graph, budget).or_else(|| any_tree(graph)).expect("the instance was checked to have a tree");
    p3(graph, Scored::new(graph, tree), tga_length, &budget.within(10_000_000 + 5 * graph.size()))
}

impl Context<'_> {
    pub fn graph(&self) -> Graph<'_> {
        self.store.graph()
    }

    pub fn is_integral(&self) -> bool {
        *self.integral.get_or_init(|| self.graph().is_integral())
    }

    pub fn publish(&self, tree: impl Into<Option<Tree>>) {
        if let Some(tree) = tree.into() {
            self.monitor.offer(Scored::new(self.graph(), tree));
        }
    }

    pub fn publish_bound(&self, bound: impl Into<Option<f64>>) {
        if let Some(bound) = bound.into() {
            self.monitor.raise_bound(bound, self.is_integral());
        }
    }

    pub fn is_proven(&self) -> bool {
        let now = self.monitor.snapshot();
        now.objective.is_some() && now.objective == now.lower_bound
    }

    /// The better of the user's tree and a guiding tree.
    pub fn first_tree(&self) -> Scored {
        let _phase = self.monitor.enter("guiding tree");
        let mut best = guiding_tree(self.graph(), tga_length(self.graph(), self.settings), self.budget);
        self.start.clone().map(|start| best.keep_better(start));
        self.monitor.offer(best.clone());
        best
    }

    /// Calls `step` until it returns false, the tree is proven optimal or time is up, with a checkpoint after
    /// each round. A step may depend only on the state and its generator, which makes a resumed run the same
    /// as an undisturbed one. `searched` is the graph that the state's trees are in.
    pub fn rounds<S: Serialize + DeserializeOwned>(
        &self,
        searched: &Store,
        begin: impl FnOnce() -> S,
        mut step: impl FnMut(&mut S, &mut Random) -> Result<bool, SolveError>,
    ) -> Result<(), SolveError> {
        let tag =
            self.checkpoint.as_ref().map(|_| format!("{RELEASE} {:032x}", searched.problem_hash())).unwrap_or_default();
        let (mut round, (mut state, mut goes_on)) = self.saved_state(&tag).unwrap_or_else(|| (0, (begin(), true)));
        // A run that stopped by itself goes on if it is resumed with time to use.
        goes_on |= self.budget.deadline().is_some();
        while goes_on && !self.is_proven() && !self.budget.is_interrupted() {
            round += 1;
            self.monitor.set_round(round);
            goes_on = step(&mut state, &mut steinwald_solver::random(mix_seed(self.settings.seed, round)))?;
            // A round that was cut short is run again on resuming; only its tree is kept.
            if let Some(checkpoint) = self.checkpoint.as_ref().filter(|_| !self.budget.is_interrupted()) {
                let contents = &mut checkpoint.borrow_mut().contents;
                (contents.round, contents.state_tag, contents.state) =
                    (round, tag.clone(), codec::encode(&(&state, goes_on)));
            }
            self.save_checkpoint();
        }
        Ok(())
    }

    fn saved_state<S: DeserializeOwned>(&self, tag: &str) -> Option<(u64, S)> {
        let checkpoint = self.checkpoint.as_ref()?.borrow();
        let contents = Some(&checkpoint.contents).filter(|_| checkpoint.is_resumed)?;
        let state =
            (contents.state_tag == tag).then(|| codec::decode::<S, DECODE_LIMIT>(&contents.state).ok()).flatten();
        match state {
            Some(_) => info!(round = contents.round, "resumed from the checkpoint"),
            None => info!(
                "resumed from the checkpoint's tree; its search state does not fit this run, so the rounds start again"
            ),
        }
        Some((contents.round, state?))
    }

    /// A full disk should not end a solve that can still give its result.
    pub fn save_checkpoint(&self) {
        let Some((checkpoint, best)) = self.checkpoint.as_ref().zip(self.monitor.best()) else { return };
        let (_phase, mut checkpoint) = (self.monitor.enter("checkpoint"), checkpoint.borrow_mut());
        (checkpoint.contents.tree, checkpoint.contents.lower_bound) =
            (best.tree.clone(), self.monitor.snapshot().lower_bound);
        match checkpoint.save() {
            Ok(()) => debug!(round = checkpoint.contents.round, "saved a checkpoint"),
            Err(error) => warn!(%error, "cannot save the checkpoint"),
        }
    }
}
