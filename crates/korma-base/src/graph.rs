/// The strongly connected components of the graph on `0..successors.len()`, each after those that
/// it points to, its nodes ascending. Tarjan's algorithm, without recursion.
pub fn components<S: AsRef<[usize]>>(successors: &[S]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = usize::MAX;
    const DONE: usize = usize::MAX - 1;
    // For a node on `open`: the lowest position on it that the node is known to reach.
    let mut lowest = vec![UNSEEN; successors.len()];
    let mut open = Vec::new();
    let mut found = Vec::new();
    let mut path: Vec<(usize, usize, usize)> = Vec::new();
    for root in 0..successors.len() {
        let mut entering = (lowest[root] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                lowest[node] = open.len();
                path.push((node, open.len(), 0));
                open.push(node);
            }
            let Some(&mut (node, position, ref mut edge)) = path.last_mut() else { break };
            match successors[node].as_ref().get(*edge) {
                Some(&next) if lowest[next] == UNSEEN => entering = Some(next),
                Some(&next) => {
                    lowest[node] = lowest[node].min(lowest[next]);
                    *edge += 1;
                }
                None => {
                    path.pop();
                    if lowest[node] == position {
                        let mut component = open.split_off(position);
                        component.iter().for_each(|&member| lowest[member] = DONE);
                        component.sort_unstable();
                        found.push(component);
                    }
                }
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dependencies_come_first() {
        let graph = [vec![1], vec![2, 3], vec![1], vec![], vec![4, 0]];
        assert_eq!(components(&graph), [vec![3], vec![1, 2], vec![0], vec![4]]);
    }
}
