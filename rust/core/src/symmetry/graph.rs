//! An undirected graph whose vertices have colours, and whose edges have labels.

/// Gathers a graph. An edge may come more than once.
#[derive(Default)]
pub struct GraphBuilder {
    colours: Vec<u32>,
    edges: Vec<[u32; 3]>,
}

/// A graph that is ready to be searched.
pub struct Graph {
    pub(super) colours: Vec<u32>,
    starts: Vec<usize>,
    /// For each vertex, its neighbours with their labels, in ascending order.
    neighbours: Vec<(u32, u32)>,
}

impl GraphBuilder {
    pub fn vertex(&mut self, colour: u32) -> u32 {
        self.colours.push(colour);
        self.colours.len() as u32 - 1
    }

    pub fn edge(&mut self, a: u32, b: u32, label: u32) {
        self.edges.push([a, b, label]);
    }

    /// The vertices and the edges so far.
    pub fn size(&self) -> usize {
        self.colours.len() + self.edges.len()
    }

    pub fn finish(self) -> Graph {
        let mut starts = vec![0; self.colours.len() + 1];
        self.edges.iter().flat_map(|edge| &edge[..2]).for_each(|&end| starts[end as usize] += 1);
        (1..starts.len()).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        let mut neighbours = vec![(0, 0); 2 * self.edges.len()];
        for [a, b, label] in self.edges {
            for (from, to) in [(a, b), (b, a)] {
                starts[from as usize] -= 1;
                neighbours[starts[from as usize]] = (to, label);
            }
        }
        starts.windows(2).for_each(|ends| neighbours[ends[0]..ends[1]].sort_unstable());
        Graph { colours: self.colours, starts, neighbours }
    }
}

impl Graph {
    #[inline]
    pub(super) fn neighbours(&self, vertex: u32) -> &[(u32, u32)] {
        &self.neighbours[self.starts[vertex as usize]..self.starts[vertex as usize + 1]]
    }

    /// Whether a permutation keeps the colour and the edges of this vertex.
    pub(super) fn is_kept(&self, vertex: u32, images: &[u32]) -> bool {
        let (image, own) = (images[vertex as usize], self.neighbours(vertex));
        let mut mapped: Vec<_> =
            own.iter().map(|&(other, label)| (images[other as usize], label)).collect();
        mapped.sort_unstable();
        self.colours[vertex as usize] == self.colours[image as usize]
            && mapped == self.neighbours(image)
    }
}
