//! The kinds of problem that SteinLib and the 11th DIMACS Challenge tell apart, and their names there.

use steinwald_graph::Graph;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Problem {
    Steiner,
    PrizeCollecting,
    /// Prizes, and at least one compulsory vertex.
    RootedPrizeCollecting,
}

impl Problem {
    pub fn of(graph: Graph) -> Self {
        // Even a prize on a compulsory vertex is written out, and other solvers then take the problem for this kind.
        let has_prizes = graph.prizes().iter().any(|&prize| prize != 0.0);
        match (has_prizes, graph.compulsory_vertices().next()) {
            (false, _) => Self::Steiner,
            (true, None) => Self::PrizeCollecting,
            (true, Some(_)) => Self::RootedPrizeCollecting,
        }
    }

    /// For the `Problem` line of an instance. Other solvers compare it letter by letter.
    pub fn title(self) -> &'static str {
        match self {
            Self::Steiner => "Classical Steiner tree problem in graphs",
            Self::PrizeCollecting => "Prize-Collecting Steiner Problem in Graphs",
            Self::RootedPrizeCollecting => "Rooted Prize-Collecting Steiner Problem in Graphs",
        }
    }

    /// For the `Problem` line of a solution.
    pub fn abbreviation(self) -> &'static str {
        match self {
            Self::Steiner => "SPG",
            Self::PrizeCollecting => "PCSPG",
            Self::RootedPrizeCollecting => "RPCST",
        }
    }
}
