export type FormValue = string | File;

// A large form's time goes mostly on collecting garbage, so the usual node, with one value or a
// few children, holds no array and no Map.

/** All that was sent under one name. */
export interface FormNode {
  /** The last part of the name. */
  key: string;
  /** The whole name as it was sent, when there is a value. */
  name: string | undefined;
  /** The last value. */
  value: FormValue | undefined;
  /** Every value, when there are several. */
  repeated: FormValue[] | undefined;
  /** Whether the values are a list, even if there is only one. */
  isList: boolean;
  /** Why what was sent under this name cannot be read. */
  fault: string | undefined;
  /** A value that came from outside the form, and is taken as it is. */
  given: { value: unknown } | undefined;
  childCount: number;
  lastChild: FormNode | undefined;
  previousSibling: FormNode | undefined;
  /** The children by key, when there are many. */
  byKey: Map<string, FormNode> | undefined;
  /** A list's children, in the order that they were read. */
  rows: (FormNode | undefined)[] | undefined;
}

const FEW_CHILDREN = 12;

export function createNode(key: string, value?: FormValue): FormNode {
  return {
    key,
    name: undefined,
    value,
    repeated: undefined,
    isList: false,
    fault: undefined,
    given: undefined,
    childCount: 0,
    lastChild: undefined,
    previousSibling: undefined,
    byKey: undefined,
    rows: undefined,
  };
}

export function valuesOf({ value, repeated }: FormNode): FormValue[] {
  return repeated ?? (value === undefined ? [] : [value]);
}

export function childrenOf(node: FormNode): FormNode[] {
  const children: FormNode[] = [];
  for (let child = node.lastChild; child; child = child.previousSibling) children.push(child);
  return children.reverse();
}

export function findChild({ lastChild, byKey }: FormNode, key: string): FormNode | undefined {
  // From the end, because neighbouring fields mostly start alike.
  for (let child = lastChild; child; child = child.previousSibling) {
    if (child.key === key) return child;
    if (byKey) return byKey.get(key);
  }
  return undefined;
}

export function addChild(node: FormNode, key: string): FormNode {
  const child = createNode(key);
  child.previousSibling = node.lastChild;
  node.lastChild = child;
  if (++node.childCount > FEW_CHILDREN) {
    node.byKey ??= new Map(childrenOf(node).map((each) => [each.key, each]));
    node.byKey.set(key, child);
  }
  return child;
}
