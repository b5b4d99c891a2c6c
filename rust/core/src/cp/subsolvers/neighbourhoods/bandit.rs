//! Chooses among the kinds of neighbourhood, and adapts the size of each.

use rand::RngExt;

use crate::run::Random;

struct Arm<K> {
    kind: K,
    /// The share that is set free.
    size: f64,
    tries: u32,
    /// A fading count of the arm's improvements.
    merit: f64,
}

/// A kind grows when it is searched to its end, and shrinks when that takes too long. It is drawn
/// more often if it has lately improved.
pub struct Bandit<K> {
    arms: Vec<Arm<K>>,
    /// The greatest size.
    most: f64,
}

impl<K: Copy> Bandit<K> {
    pub fn new(kinds: impl IntoIterator<Item = K>, size: f64, most: f64) -> Self {
        Self {
            arms: kinds.into_iter().map(|kind| Arm { kind, size, tries: 0, merit: 1.0 }).collect(),
            most,
        }
    }

    /// The number of an arm, with its kind and its size.
    pub fn draw(&self, random: &mut Random) -> (usize, K, f64) {
        let weight = |arm: &Arm<K>| 0.2 + arm.merit;
        let mut draw = random.random::<f64>() * self.arms.iter().map(weight).sum::<f64>();
        let is_drawn = |arm: &Arm<K>| {
            draw -= weight(arm);
            draw <= 0.0
        };
        let arm = self.arms.iter().position(is_drawn).unwrap_or(0);
        (arm, self.arms[arm].kind, self.arms[arm].size)
    }

    pub fn judge(&mut self, arm: usize, is_exhausted: bool, has_improved: bool) {
        let arm = &mut self.arms[arm];
        arm.tries += 1;
        let factor = 1.05 + 0.7 / f64::from(arm.tries).sqrt();
        arm.size = (if is_exhausted { arm.size * factor } else { arm.size / factor })
            .clamp(1e-7, self.most);
        arm.merit = 0.9 * arm.merit + f64::from(u8::from(has_improved));
    }
}
