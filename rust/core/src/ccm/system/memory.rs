//! The working memory: typed atoms with state, and directed links between them.

use crate::run::{out_of_memory, reserve};

/// A place in the memory, which is used again after its atom is removed.
pub type Atom = u32;
const VACANT: u32 = u32::MAX;
const MAX_ATOMS: usize = 1 << 31;
const MAX_TYPES: usize = 1 << 24;

#[derive(Clone, Copy)]
struct Record {
    kind: u32,
    /// Its place among the atoms of its type.
    rank: u32,
    serial: u64,
}

#[derive(Clone, Default)]
struct Links {
    is_directed: bool,
    /// For each atom, in order. An undirected link is in both lists of both its atoms.
    targets: Vec<Vec<Atom>>,
    sources: Vec<Vec<Atom>>,
    count: usize,
}

/// The atoms of a system, with their fields and links.
#[derive(Clone, Default)]
pub struct Memory {
    records: Vec<Record>,
    vacant: Vec<Atom>,
    serials: u64,
    members: Vec<Vec<Atom>>,
    /// The i-th has the i-th field of every atom.
    fields: Vec<Vec<f64>>,
    links: Vec<Links>,
}

/// A memory without what can be worked out from the rest. Checkpoints hold these.
pub struct Contents {
    pub types: usize,
    /// How many atoms there have ever been.
    pub serials: u64,
    /// For each place, the type and the serial of its atom, which is 0 if it has none.
    pub atoms: Vec<(u32, u64)>,
    pub fields: Vec<Vec<f64>>,
    /// For each type of link, whether it is directed, and each source with its target.
    pub links: Vec<(bool, Vec<(Atom, Atom)>)>,
}

impl Memory {
    pub fn contents(&self) -> Contents {
        let pairs = |links: &Links| {
            let lists = (0..).zip(&links.targets);
            lists
                .flat_map(|(source, targets)| targets.iter().map(move |&target| (source, target)))
                .collect()
        };
        Contents {
            types: self.members.len(),
            serials: self.serials,
            atoms: self.records.iter().map(|record| (record.kind, record.serial)).collect(),
            fields: self.fields.clone(),
            links: self.links.iter().map(|links| (links.is_directed, pairs(links))).collect(),
        }
    }

    /// Nothing if no memory has such contents.
    pub fn with_contents(
        Contents { types, serials, atoms, fields, links }: Contents,
    ) -> Option<Self> {
        (types <= MAX_TYPES && fields.iter().all(|field| field.len() == atoms.len()))
            .then_some(())?;
        let mut memory =
            Self { serials, fields, members: vec![Vec::new(); types], ..Self::default() };
        for (atom, (kind, serial)) in (0..).zip(atoms) {
            let list = if serial == 0 {
                &mut memory.vacant
            } else {
                memory.members.get_mut(kind as usize)?
            };
            memory.records.push(Record { kind, rank: list.len() as u32, serial });
            list.push(atom);
        }
        for (is_directed, pairs) in links {
            let link = memory.add_link_type(is_directed);
            for (source, target) in pairs {
                let exists =
                    source != target && memory.serial(source).min(memory.serial(target)) > 0;
                exists.then(|| memory.set_link(link, source, target, true))?;
            }
        }
        Some(memory)
    }

    pub fn add_type(&mut self, fields: usize) -> u32 {
        self.fields.resize(self.fields.len().max(fields), vec![0.0; self.records.len()]);
        self.members.push(Vec::new());
        self.members.len() as u32 - 1
    }

    pub fn add_link_type(&mut self, is_directed: bool) -> u32 {
        let lists = vec![Vec::new(); self.records.len()];
        self.links.push(Links { is_directed, targets: lists.clone(), sources: lists, count: 0 });
        self.links.len() as u32 - 1
    }

    pub fn create(&mut self, kind: u32, state: impl IntoIterator<Item = f64>) -> Atom {
        let members = &mut self.members[kind as usize];
        self.serials += 1;
        let record = Record { kind, rank: members.len() as u32, serial: self.serials };
        let atom = self.vacant.pop().unwrap_or_else(|| {
            if self.records.len() == MAX_ATOMS {
                out_of_memory();
            }
            grow(&mut self.records, record);
            self.fields.iter_mut().for_each(|field| grow(field, 0.0));
            for links in &mut self.links {
                grow(&mut links.targets, Vec::new());
                grow(&mut links.sources, Vec::new());
            }
            self.records.len() as Atom - 1
        });
        grow(members, atom);
        self.records[atom as usize] = record;
        self.fields.iter_mut().zip(state).for_each(|(field, value)| field[atom as usize] = value);
        atom
    }

    /// With its links.
    pub fn remove(&mut self, atom: Atom) {
        for link in 0..self.links.len() as u32 {
            while let Some(&target) = self.targets(link, atom).last() {
                self.set_link(link, atom, target, false);
            }
            while let Some(&source) = self.sources(link, atom).last() {
                self.set_link(link, source, atom, false);
            }
        }
        let Record { kind, rank, .. } = self.records[atom as usize];
        let members = &mut self.members[kind as usize];
        members.swap_remove(rank as usize);
        if let Some(&moved) = members.get(rank as usize) {
            self.records[moved as usize].rank = rank;
        }
        self.records[atom as usize] = Record { kind: VACANT, rank: 0, serial: 0 };
        self.vacant.push(atom);
    }

    /// The atoms differ.
    pub fn set_link(&mut self, link: u32, source: Atom, target: Atom, exists: bool) {
        if self.is_linked(link, source, target) == exists {
            return;
        }
        let links = &mut self.links[link as usize];
        for (source, target) in [(source, target), (target, source)]
            .into_iter()
            .take(2 - usize::from(links.is_directed))
        {
            for (list, atom) in [
                (&mut links.targets[source as usize], target),
                (&mut links.sources[target as usize], source),
            ] {
                match list.binary_search(&atom) {
                    Ok(place) => _ = list.remove(place),
                    Err(place) => list.insert(place, atom),
                }
            }
            links.count = if exists { links.count + 1 } else { links.count - 1 };
        }
    }

    #[inline]
    pub fn is_linked(&self, link: u32, source: Atom, target: Atom) -> bool {
        self.targets(link, source).binary_search(&target).is_ok()
    }

    #[inline]
    pub fn targets(&self, link: u32, atom: Atom) -> &[Atom] {
        &self.links[link as usize].targets[atom as usize]
    }

    #[inline]
    pub fn sources(&self, link: u32, atom: Atom) -> &[Atom] {
        &self.links[link as usize].sources[atom as usize]
    }

    pub(super) fn is_directed(&self, link: u32) -> bool {
        self.links[link as usize].is_directed
    }

    #[inline]
    pub fn members(&self, kind: u32) -> &[Atom] {
        &self.members[kind as usize]
    }

    #[inline]
    pub fn kind(&self, atom: Atom) -> u32 {
        self.records[atom as usize].kind
    }

    /// It rises from one new atom to the next, and is 0 for a vacant place.
    pub fn serial(&self, atom: Atom) -> u64 {
        self.records.get(atom as usize).map_or(0, |record| record.serial)
    }

    #[inline]
    pub fn field(&self, field: u32) -> &[f64] {
        &self.fields[field as usize]
    }

    #[inline]
    pub fn set(&mut self, atom: Atom, field: u32, value: f64) {
        self.fields[field as usize][atom as usize] = value;
    }

    pub fn atoms(&self) -> usize {
        self.records.len() - self.vacant.len()
    }

    pub(super) fn bytes(&self) -> usize {
        let per_atom = size_of::<Record>() + 4 + 8 * self.fields.len() + 96 * self.links.len();
        self.records.len() * per_atom
            + self.links.iter().map(|links| 8 * links.count).sum::<usize>()
    }
}

fn grow<T>(vector: &mut Vec<T>, item: T) {
    reserve(vector, 1);
    vector.push(item);
}
