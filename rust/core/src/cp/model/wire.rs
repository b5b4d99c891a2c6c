//! A model as bytes.

use crate::cp::constraints::Wire;
use crate::cp::model::Model;

impl Model {
    /// For another process of the same version. They follow the types, and so are never stored.
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_allocvec(self).expect("a vector can grow")
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        postcard::from_bytes(bytes).ok()
    }

    /// The wire form of all that decides what a path means, and which solutions it leads to. A
    /// checkpoint holds a digest of it.
    pub(in crate::cp) fn identity(&self) -> Vec<u8> {
        let (mut wire, branched) = (Wire::default(), self.branched().collect::<Vec<_>>());
        wire.put(&self.domains).put(&self.constraints).put(&self.primaries).put(&branched);
        wire.put(self.objective.as_slice());
        wire.0
    }
}
