//! A model as bytes.

use crate::cp::model::Model;

impl Model {
    /// For another process of the same version.
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_allocvec(self).expect("a vector can grow")
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        postcard::from_bytes(bytes).ok()
    }

    /// All that decides what a path means, and which solutions it leads to. A checkpoint holds a
    /// digest of it, so it must stay the same for the same program in every release.
    pub(in crate::cp) fn identity(&self) -> Vec<u8> {
        let branched: Vec<_> = self.branched().collect();
        let parts = (&self.domains, &self.constraints, &self.primaries, branched, self.objective);
        postcard::to_allocvec(&parts).expect("a vector can grow")
    }
}
