//! The order in which the first propagation follows the bounds.

use crate::cp::kernel::Network;

/// The signed views that push others up, each before those that it pushes, unless they form a
/// cycle.
///
/// The signed views in an order in which one pass settles a chain of differences. In any other,
/// bounds move along the chain in as many waves as it is long.
pub fn topological_order(network: &Network) -> Vec<u32> {
    let pushed = |signed_view: u32| {
        let partners = network.partners.of(signed_view).iter().flatten().map(|&x| -x);
        network.followers.of(signed_view).iter().copied().chain(partners).map(|x| x.signed_view)
    };
    let mut is_seen = vec![false; network.interests.len()];
    let (mut finished, mut path) = (Vec::new(), Vec::new());
    let mut is_new = |signed_view: u32| {
        pushed(signed_view).next().is_some()
            && !std::mem::replace(&mut is_seen[signed_view as usize], true)
    };
    for root in (0..network.interests.len() as u32).rev() {
        path.extend(is_new(root).then(|| (root, pushed(root))));
        while let Some((signed_view, rest)) = path.last_mut() {
            if let Some(next) = rest.find(|&next| is_new(next)) {
                path.push((next, pushed(next)));
            } else {
                finished.push(*signed_view);
                path.pop();
            }
        }
    }
    finished.reverse();
    finished
}
