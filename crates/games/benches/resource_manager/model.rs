//! The code-aware resource manager of Mallik's thesis, 7.5.3, as a fair game.
//!
//! Three threads share a broadcast queue and an output queue. Each queue has a mutex, a semaphore
//! of free places and a semaphore of packets. A fair scheduler picks a thread. If the thread asks
//! for a mutex or a semaphore, the manager grants or refuses it; otherwise the thread takes a fair step.

use biodivine_lib_bdd::{Bdd, BddVariable, BddVariableSet};
use proviso_games::symbolic::{Bit, Objective, SymbolicGame};

/// A variable of the model, in the order of the BDD.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variable {
    /// The running thread, or 3 for the scheduler.
    Turn,
    Generator,
    Sender,
    Delay,
    BroadcastMutex,
    OutputMutex,
    BroadcastFree,
    BroadcastPackets,
    OutputFree,
    OutputPackets,
}
use Variable::*;

const SCHEDULER: usize = 3;

/// One line of a thread, with the lines that may follow it.
enum Line {
    Acquire(Variable, usize),
    Release(Variable, usize),
    Branch(usize, usize),
}
use Line::*;

/// The generator's lines that claim a free place in each queue.
pub const CLAIMS_BROADCAST: usize = 1;
pub const CLAIMS_OUTPUT: usize = 5;

/// A thread frees a packet's place only once the packet is sent or has its next place.
const THREADS: [(Variable, &[Line]); 3] = [
    (
        Generator,
        &[
            Branch(CLAIMS_BROADCAST, CLAIMS_OUTPUT),
            Acquire(BroadcastFree, 2),
            Acquire(BroadcastMutex, 3),
            Release(BroadcastMutex, 4),
            Release(BroadcastPackets, 0),
            Acquire(OutputFree, 6),
            Acquire(OutputMutex, 7),
            Release(OutputMutex, 8),
            Release(OutputPackets, 0),
        ],
    ),
    (
        Sender,
        &[
            Acquire(OutputPackets, 1),
            Acquire(OutputMutex, 2),
            Release(OutputMutex, 3),
            // The transmission fails or succeeds.
            Branch(4, 8),
            Acquire(BroadcastFree, 5),
            Acquire(BroadcastMutex, 6),
            Release(BroadcastMutex, 7),
            Release(BroadcastPackets, 8),
            Release(OutputFree, 0),
        ],
    ),
    (
        Delay,
        &[
            Acquire(BroadcastPackets, 1),
            Acquire(BroadcastMutex, 2),
            Release(BroadcastMutex, 3),
            // The random delay goes on or ends.
            Branch(3, 4),
            Acquire(OutputFree, 5),
            Acquire(OutputMutex, 6),
            Release(OutputMutex, 7),
            Release(OutputPackets, 8),
            Release(BroadcastFree, 0),
        ],
    ),
];

pub struct Network {
    set: BddVariableSet,
    /// Each variable's greatest value and its bits, highest first.
    fields: Vec<(usize, Vec<Bit>)>,
    manager: Bdd,
    pub edges: Bdd,
}

impl Network {
    pub fn new(broadcast: usize, output: usize) -> Self {
        let [generator, sender, delay] = THREADS.map(|(_, lines)| lines.len() - 1);
        let mut used = 0;
        let mut bit = |_| {
            used += 2;
            Bit {
                now: BddVariable::from_index(used - 2),
                next: BddVariable::from_index(used - 1),
            }
        };
        let fields = [
            SCHEDULER, generator, sender, delay, 1, 1, broadcast, broadcast, output, output,
        ]
        .map(|most| (most, (0..=most.ilog2()).map(&mut bit).collect()))
        .to_vec();
        let set = BddVariableSet::new_anonymous(used as u16);
        let mut network = Self {
            manager: set.mk_false(),
            edges: set.mk_false(),
            set,
            fields,
        };
        for (turn, (thread, lines)) in THREADS.into_iter().enumerate() {
            network.add(&[(Turn, &[(SCHEDULER, turn)])]);
            for (at, line) in lines.iter().enumerate() {
                network.add_line(turn, thread, at, line);
            }
        }
        network
    }

    fn add_line(&mut self, turn: usize, thread: Variable, at: usize, line: &Line) {
        let yields = (Turn, &[(turn, SCHEDULER)][..]);
        match *line {
            Branch(left, right) => self.add(&[yields, (thread, &[(at, left), (at, right)])]),
            Release(resource, next) => {
                let most = self.fields[resource as usize].0;
                let raised: Vec<_> = (0..=most)
                    .map(|value| (value, most.min(value + 1)))
                    .collect();
                self.add(&[yields, (thread, &[(at, next)]), (resource, &raised)]);
            }
            Acquire(resource, next) => {
                let most = self.fields[resource as usize].0;
                let lowered: Vec<_> = (1..=most).map(|value| (value, value - 1)).collect();
                self.add(&[yields, (thread, &[(at, next)]), (resource, &lowered)]);
                self.add(&[yields, (thread, &[(at, at)])]);
                self.manager = self.manager.or(&self.with(&[(Turn, turn), (thread, at)]));
            }
        }
    }

    /// Adds the edges on which each listed variable makes one of its changes and the rest stay.
    fn add(&mut self, changes: &[(Variable, &[(usize, usize)])]) {
        let mut edges = self.set.mk_true();
        for (index, (_, bits)) in self.fields.iter().enumerate().rev() {
            let effect = match changes
                .iter()
                .find(|(variable, _)| *variable as usize == index)
            {
                Some((_, steps)) => steps.iter().fold(self.set.mk_false(), |all, &(from, to)| {
                    all.or(&self.number(bits, from, |bit| bit.now).and(&self.number(
                        bits,
                        to,
                        |bit| bit.next,
                    )))
                }),
                None => bits.iter().fold(self.set.mk_true(), |all, bit| {
                    all.and(&self.set.mk_var(bit.now).iff(&self.set.mk_var(bit.next)))
                }),
            };
            edges = edges.and(&effect);
        }
        self.edges = self.edges.or(&edges);
    }

    fn number(&self, bits: &[Bit], value: usize, side: fn(&Bit) -> BddVariable) -> Bdd {
        let literal = |(place, bit)| self.set.mk_literal(side(bit), value >> place & 1 == 1);
        bits.iter()
            .rev()
            .enumerate()
            .map(literal)
            .fold(self.set.mk_true(), |all, literal| all.and(&literal))
    }

    /// The vertices at which each variable has the given value.
    pub fn with(&self, values: &[(Variable, usize)]) -> Bdd {
        values
            .iter()
            .fold(self.set.mk_true(), |all, &(variable, value)| {
                all.and(&self.number(&self.fields[variable as usize].1, value, |bit| bit.now))
            })
    }

    fn bits(&self) -> Vec<Bit> {
        self.fields
            .iter()
            .flat_map(|(_, bits)| bits)
            .copied()
            .collect()
    }

    /// Both queues are empty and unlocked, and every thread is at its first line.
    pub fn start(&self) -> Bdd {
        let full = [Turn, BroadcastMutex, OutputMutex, BroadcastFree, OutputFree]
            .map(|v| (v, self.fields[v as usize].0));
        let zero = [Generator, Sender, Delay, BroadcastPackets, OutputPackets]
            .map(|variable| (variable, 0));
        self.with(&full).and(&self.with(&zero))
    }

    /// The vertices are all values in range, and every edge that is not the manager's is live.
    pub fn game(&self) -> SymbolicGame {
        let vertices = self
            .fields
            .iter()
            .fold(self.set.mk_true(), |all, (most, bits)| {
                all.and(&(0..=*most).fold(self.set.mk_false(), |any, value| {
                    any.or(&self.number(bits, value, |bit| bit.now))
                }))
            });
        SymbolicGame::new(
            &self.bits(),
            &vertices,
            &self.manager,
            &self.edges,
            &self.edges,
        )
    }

    /// Every thread runs its last line infinitely often.
    pub fn objective(&self) -> Objective {
        let goal =
            |turn: usize| self.with(&[(Turn, turn), (THREADS[turn].0, THREADS[turn].1.len() - 1)]);
        Objective::buchi(&[0, 1, 2].map(goal))
    }

    /// The vertices that plays from the start reach when the manager keeps to `moves`.
    pub fn reachable(&self, moves: &Bdd) -> Bdd {
        let edges = self.edges.and_not(&self.manager).or(&self.edges.and(moves));
        let now: Vec<_> = self.bits().iter().map(|bit| bit.now).collect();
        let mut reached = self.start();
        loop {
            let mut nodes = edges.and(&reached).exists(&now).to_nodes();
            nodes
                .iter_mut()
                .skip(2)
                .for_each(|node| node.var = BddVariable::from_index(node.var.to_index() - 1));
            let new = Bdd::from_nodes(&nodes).unwrap().and_not(&reached);
            if new.is_false() {
                return reached;
            }
            reached = reached.or(&new);
        }
    }

    /// The number of vertices in `set`.
    pub fn count(&self, set: &Bdd) -> u64 {
        (set.cardinality() / (self.bits().len() as f64).exp2()) as u64
    }
}
