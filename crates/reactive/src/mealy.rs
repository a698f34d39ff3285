//! Mealy machines, put together from the strategies of a problem's parts.

use proviso_logic::diagram::Node;
use proviso_logic::{DecisionDiagram, Error, Interner, Limits};
use rustc_hash::FxHashMap;

use crate::Problem;
use crate::game::Strategy;

/// Making a node of the machine takes about this many steps of work.
const STEPS_PER_NODE: usize = 10;

/// A deterministic Mealy machine with no two equivalent states. Its initial state is 0.
#[derive(Clone, Debug)]
pub struct Mealy {
    /// The inputs in the order of the diagram, then the outputs as they were given.
    names: Vec<String>,
    /// For each input of the diagram, its position among the inputs as they were given.
    input_positions: Vec<usize>,
    /// From a state's inputs to a position in `responses`.
    diagram: DecisionDiagram,
    responses: Vec<Response>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Response {
    outputs: Vec<bool>,
    next: u32,
}

impl Mealy {
    /// States are numbered from 0.
    pub fn state_count(&self) -> usize {
        self.diagram.roots().len()
    }

    /// The outputs and the next state. Inputs and outputs are in the order given to [`Problem::new`].
    pub fn step(&self, state: u32, inputs: &[bool]) -> (&[bool], u32) {
        let letter: Vec<bool> = self.input_positions.iter().map(|&i| inputs[i]).collect();
        let response = &self.responses[self.diagram.evaluate(state as usize, &letter) as usize];
        (&response.outputs, response.next)
    }

    /// The machine in extended HOA: each label is a condition on the inputs, and all the outputs.
    pub fn to_hoa(&self, limits: &Limits<'_>) -> Result<String, Error> {
        let outputs = self.input_positions.len()..self.names.len();
        let controllable: String = outputs.clone().map(|atom| format!(" {atom}")).collect();
        let headers = format!(
            "acc-name: all\nAcceptance: 0 t\ncontrollable-AP:{controllable}\n\
             properties: trans-labels explicit-labels deterministic\n"
        );
        self.diagram
            .to_hoa(&self.names, &headers, limits, |inputs, leaf| {
                let response = &self.responses[leaf as usize];
                let literal = |(atom, &value)| format!("&{}{atom}", if value { "" } else { "!" });
                let outputs: String = outputs
                    .clone()
                    .zip(&response.outputs)
                    .map(literal)
                    .collect();
                Some(format!("[({inputs}){outputs}] {}", response.next))
            })
    }

    /// The machine that follows all the `strategies` at once.
    pub(crate) fn compose(
        problem: &Problem,
        strategies: &[&Strategy],
        limits: &Limits<'_>,
    ) -> Result<Self, Error> {
        let (inputs, outputs) = (..problem.inputs, problem.inputs..);
        let inputs = &problem.alphabet.names()[inputs];
        let outputs = &problem.declared.names()[outputs];
        let mut composer = Composer {
            problem,
            strategies,
            limits,
            output_atoms: outputs
                .iter()
                .flat_map(|o| problem.alphabet.index_of(o))
                .collect(),
            states: Interner::default(),
            known: FxHashMap::default(),
            table: Table::default(),
        };
        let initial = strategies.iter().map(|s| s.automaton.diagram.roots()[0]);
        composer.states.number(initial.collect());
        let mut roots = Vec::new();
        while roots.len() < composer.states.len() {
            roots.push(composer.follow(composer.states[roots.len() as u32].clone())?);
        }
        let (diagram, responses) = composer.table.finish(roots);
        let (diagram, responses) = minimise(&diagram, &responses, limits)?;
        Ok(Self {
            names: [inputs, outputs].concat(),
            input_positions: inputs
                .iter()
                .flat_map(|i| problem.declared.index_of(i))
                .collect(),
            diagram,
            responses,
        })
    }
}

/// The nodes and responses of a machine being built, each kept once.
#[derive(Default)]
struct Table {
    nodes: Interner<Node>,
    responses: Interner<Response>,
}

impl Table {
    fn leaf(&mut self, outputs: Vec<bool>, next: u32) -> u32 {
        let response = self.responses.number(Response { outputs, next });
        self.nodes.number(Node::Leaf(response))
    }

    fn branch(&mut self, variable: u32, low: u32, high: u32) -> u32 {
        if low == high {
            return low;
        }
        self.nodes.number(Node::Branch {
            variable,
            low,
            high,
        })
    }

    fn finish(self, roots: Vec<u32>) -> (DecisionDiagram, Vec<Response>) {
        let diagram = DecisionDiagram::from_nodes(self.nodes.into_values(), roots);
        (diagram, self.responses.into_values())
    }
}

struct Composer<'a> {
    problem: &'a Problem,
    strategies: &'a [&'a Strategy],
    limits: &'a Limits<'a>,
    output_atoms: Vec<usize>,
    /// A state is a root of each strategy's automaton.
    states: Interner<Vec<u32>>,
    known: FxHashMap<Vec<u32>, u32>,
    table: Table,
}

impl Composer<'_> {
    /// The machine's node for being at one node of each strategy.
    fn follow(&mut self, ids: Vec<u32>) -> Result<u32, Error> {
        if let Some(&known) = self.known.get(&ids) {
            return Ok(known);
        }
        self.limits.check_states(self.states.len())?;
        self.limits
            .check_nodes(self.known.len() * (ids.len() + self.output_atoms.len()))?;
        if self.known.len() * STEPS_PER_NODE > self.limits.max_work {
            return Err(Error::TooMuchWork(self.limits.max_work));
        }
        let places = self.strategies.iter().zip(&ids);
        let tests =
            places.clone().map(
                |(strategy, &id)| match strategy.automaton.diagram.node(id) {
                    Node::Branch {
                        variable,
                        low,
                        high,
                    } => (variable, [low, high], id),
                    Node::Leaf(_) => (u32::MAX, [id; 2], id),
                },
            );
        let node = match tests.clone().map(|test| test.0).min() {
            Some(input) if (input as usize) < self.problem.inputs => {
                let [low, high] = [0, 1].map(|side| {
                    let after = |(tested, sides, id): (u32, [u32; 2], u32)| match tested == input {
                        true => sides[side],
                        false => id,
                    };
                    tests.clone().map(after).collect()
                });
                let (low, high) = (self.follow(low)?, self.follow(high)?);
                self.table.branch(input, low, high)
            }
            _ => {
                let fixed = self.problem.fixed.iter();
                let mut letter: Vec<bool> = fixed.map(|value| value.unwrap_or(false)).collect();
                let next = places.map(|(strategy, &id)| strategy.respond(id, &mut letter));
                let next = self.states.number(next.collect());
                let outputs = self.output_atoms.iter().map(|&atom| letter[atom]);
                self.table.leaf(outputs.collect(), next)
            }
        };
        self.known.insert(ids, node);
        Ok(node)
    }
}

/// The machine with its equivalent states merged.
fn minimise(
    diagram: &DecisionDiagram,
    responses: &[Response],
    limits: &Limits<'_>,
) -> Result<(DecisionDiagram, Vec<Response>), Error> {
    let mut distinct = Interner::default();
    let edges = responses
        .iter()
        .map(|r| (r.next, distinct.number(&r.outputs)));
    let edges: Vec<(u32, u32)> = edges.collect();
    let alike = vec![0; diagram.roots().len()];
    let classes = diagram.bisimulation(alike, |leaf| edges[leaf as usize], limits)?;
    let (mut table, mut copies) = (Table::default(), Vec::new());
    for node in diagram.nodes() {
        copies.push(match *node {
            Node::Leaf(leaf) => {
                let response = &responses[leaf as usize];
                table.leaf(response.outputs.clone(), classes[response.next as usize])
            }
            Node::Branch {
                variable,
                low,
                high,
            } => table.branch(variable, copies[low as usize], copies[high as usize]),
        });
    }
    let mut roots = Vec::new();
    for (&class, &root) in classes.iter().zip(diagram.roots()) {
        if class as usize == roots.len() {
            roots.push(copies[root as usize]);
        }
    }
    Ok(table.finish(roots))
}
