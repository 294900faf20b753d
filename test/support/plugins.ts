/** A plugin object that forecasts `level(options)` everywhere. `parts` adds to its forecaster, and `extra` to itself. */
export function constantPlugin(name: string, { level = () => 0, parts = () => ({}), ...extra }: Parts = {}) {
  return {
    name,
    protocol: 1 as const,
    create: (options, task, context) => ({
      predict({ history }) {
        const shape = [history.shape[0], task.horizon, task.channels];
        return {
          point: { data: new Float32Array(shape[0] * shape[1] * shape[2]).fill(level(options, context)), shape },
        };
      },
      ...parts(options, task, context),
    }),
    ...extra,
  };
}

interface Parts {
  level?(options, context): number;
  parts?(options, task, context): object;
  [key: string]: unknown;
}

/** The same, with the level as an option. It has a `fit`, as a plugin with something to choose would. */
export function levelPlugin(name = "level", parts?: Parts["parts"]) {
  return constantPlugin(name, {
    options: { type: "object", properties: { at: { type: "number", default: 0 } } },
    level: ({ at }) => at,
    parts: (...given) => ({ fit() {}, ...parts?.(...given) }),
  });
}

/** A plugin that keeps a copy of all that it is given. */
export function spyPlugin() {
  const seen = { inputs: [], train: undefined, validation: undefined, task: undefined };
  const plugin = constantPlugin("spy");
  const create = (options, task, context) => {
    const inner = plugin.create(options, task, context);
    seen.task = task;
    return {
      fit: (train, validation) => void Object.assign(seen, { train, validation }),
      predict(input) {
        seen.inputs.push(structuredClone(input));
        return inner.predict(input);
      },
    };
  };
  return { seen, plugin: { ...plugin, create } };
}
