/**
 * Every argument, result and error parameter of some contexts, once for each version that has it. `type` is undefined
 * where nothing is carried.
 */
export function parametersOf(contexts, versionWord) {
  const found = new Map();
  for (const context of contexts) {
    const { protocol, version } = context;
    const add = (role, name, type) => {
      const title = `${name} ${role} in ${versionWord} ${version}`;
      const carried = type === true || type?.versions?.[0] > version ? undefined : type;
      if (!found.has(title)) found.set(title, { title, role, name, type: carried, context });
    };
    for (const name of [...context.initiator, ...context.responder]) {
      const { argument, result, errors = [] } = protocol.operations[name];
      add("argument", name, argument);
      if (result) add("result", name, result);
      for (const error of errors) add("error", error, protocol.errors[error].parameter);
    }
  }
  return [...found.values()];
}

/** The component that carries a value in one of those roles. */
export function component(role, name, value) {
  if (role === "argument") return { type: "invoke", invokeId: 1, operation: name, argument: value };
  if (role === "error") return { type: "returnError", invokeId: 1, errorCode: name, parameter: value };
  return { type: "returnResultLast", invokeId: 1, ...(value && { operation: name, result: value }) };
}
