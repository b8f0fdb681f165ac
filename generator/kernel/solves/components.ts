/** Tarjan's strongly connected components, each after all those that it needs. */
export function stronglyConnected(needs: readonly (readonly number[])[]): number[][] {
  const components: number[][] = [];
  const arrival = needs.map(() => -1);
  const earliest = needs.map(() => -1);
  const open: number[] = [];
  const trail: { node: number; next: number }[] = [];
  let clock = 0;

  const enter = (node: number) => {
    arrival[node] = earliest[node] = clock++;
    open.push(node);
    trail.push({ node, next: 0 });
  };

  needs.forEach((_, root) => {
    if (arrival[root] < 0) enter(root);
    for (let top = trail.at(-1); top; top = trail.at(-1)) {
      const { node } = top;
      if (top.next < needs[node].length) {
        const needed = needs[node][top.next];
        if (arrival[needed] < 0) enter(needed);
        else {
          earliest[node] = Math.min(earliest[node], earliest[needed]);
          top.next++;
        }
        continue;
      }
      trail.pop();
      if (earliest[node] < arrival[node]) continue;
      const component = open.splice(open.lastIndexOf(node));
      for (const member of component) earliest[member] = Infinity;
      components.push(component.sort((a, b) => a - b));
    }
  });
  return components;
}
