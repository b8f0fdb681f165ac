const UNVISITED = -1;

/**
 * The strongly connected components of a graph, by Tarjan's algorithm without recursion. Node k
 * depends on the nodes `dependencies[k]`. Each component comes after all those that it depends on.
 */
export function stronglyConnectedComponents(
  dependencies: readonly (readonly number[])[],
): number[][] {
  const components: number[][] = [];
  const visitNumber = dependencies.map(() => UNVISITED);
  // The lowest visit number that a node reaches, among nodes that are in no component yet.
  const lowLink = dependencies.map(() => UNVISITED);
  // The visited nodes that are in no component yet.
  const pending: number[] = [];
  // The path of the depth-first search, with the next edge to follow from each node.
  const path: { node: number; nextEdge: number }[] = [];
  let visitCount = 0;

  function enter(node: number): void {
    visitNumber[node] = visitCount;
    lowLink[node] = visitCount;
    visitCount += 1;
    pending.push(node);
    path.push({ node, nextEdge: 0 });
  }

  function leave(node: number): void {
    path.pop();
    if (lowLink[node] < visitNumber[node]) return;
    const component = pending.splice(pending.lastIndexOf(node));
    // An edge into a finished component must not lower a link.
    for (const member of component) lowLink[member] = Infinity;
    components.push(component.sort((a, b) => a - b));
  }

  for (const root of dependencies.keys()) {
    if (visitNumber[root] === UNVISITED) enter(root);
    while (path.length > 0) {
      const top = path[path.length - 1];
      const dependency = dependencies[top.node].at(top.nextEdge);
      if (dependency === undefined) {
        leave(top.node);
      } else if (visitNumber[dependency] === UNVISITED) {
        // The same edge is looked at again once the search returns from the dependency.
        enter(dependency);
      } else {
        lowLink[top.node] = Math.min(lowLink[top.node], lowLink[dependency]);
        top.nextEdge += 1;
      }
    }
  }
  return components;
}
