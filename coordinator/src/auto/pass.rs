//! A pass: one Voronoi partition round the tree, whose districts go out as they become free.
//!
//! A district waits only for the open districts that overlap it. So one pass begins while the last is still
//! running, and no worker waits for the slowest task.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};
use steinwald_graph::{Graph, Vertex};
use steinwald_solver::Random;
use steinwald_solver::improve::Windows;
use steinwald_solver::partition::{LiveTree, along_tree, round_centres};

use super::plan::{Layout, PassState};
use super::tuning::{DISTRICT_IMBALANCE, WINDOW_IMBALANCE};

/// The number of a ticket.
pub(super) type Serial = u64;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Pass {
    pub layout: Option<Layout>,
    /// Those not yet planned, the largest first, so that the last to end is a small one.
    districts: Vec<District>,
}

#[derive(Serialize, Deserialize)]
struct District {
    members: Vec<Vertex>,
    /// The open tickets that hold some of the members.
    waits_for: Vec<Serial>,
}

impl Layout {
    pub fn windows(self) -> Windows {
        let (Self::Sweep(_, windows) | Self::Windows(windows) | Self::AlongTree(windows)) = self;
        windows
    }
}

impl Pass {
    /// `open` holds the members of each district that is not yet merged.
    pub fn new<'a>(
        graph: Graph,
        tree: &mut LiveTree,
        layout: Layout,
        open: impl Iterator<Item = (Serial, &'a [Vertex])>,
        random: &mut Random,
    ) -> Self {
        let mut cells = |size, imbalance| round_centres(graph, tree.vertices().collect(), size, imbalance, random);
        let partition = match layout {
            Layout::AlongTree(windows) => along_tree(graph, &tree.snapshot().tree, windows.size as usize, random),
            Layout::Windows(windows) => cells(windows.size as usize, WINDOW_IMBALANCE),
            Layout::Sweep(size, _) => cells(size, DISTRICT_IMBALANCE),
        };
        let district = |members| District { members, waits_for: Vec::new() };
        let mut districts: Vec<_> = partition.members().into_iter().map(district).collect();
        for (serial, members) in open {
            for region in members.iter().filter_map(|&vertex| partition.region_of(vertex)) {
                let waits_for = &mut districts[region].waits_for;
                if waits_for.last() != Some(&serial) {
                    waits_for.push(serial);
                }
            }
        }
        districts.sort_by_key(|district| Reverse(district.members.len()));
        Self { layout: Some(layout), districts }
    }

    pub fn districts_left(&self) -> usize {
        self.districts.len()
    }

    pub fn state(&self) -> PassState {
        match self.first_ready() {
            Some(_) => PassState::HasReadyDistrict,
            None if self.districts.is_empty() => PassState::AllPlanned,
            None => PassState::Blocked,
        }
    }

    fn first_ready(&self) -> Option<usize> {
        self.districts.iter().position(|district| district.waits_for.is_empty())
    }

    pub fn take_ready(&mut self) -> Option<Vec<Vertex>> {
        self.first_ready().map(|position| self.districts.remove(position).members)
    }

    pub fn release(&mut self, merged: Serial) {
        for district in &mut self.districts {
            district.waits_for.retain(|&serial| serial != merged);
        }
    }
}
