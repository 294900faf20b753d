import "reflect-metadata";
import { container, type DependencyContainer, type InjectionToken } from "tsyringe";

export type { DependencyContainer };

/** Names a service of type `T`. Tokens are explicit because esbuild emits no decorator metadata. */
export type Token<T> = InjectionToken<T>;

export function token<T>(name: string): Token<T> {
  return Symbol.for(`stratacast.${name}`);
}

/** An empty container. Nothing is put in tsyringe's global one, which the user's own program may be using. */
export function createContainer(): DependencyContainer {
  return container.createChildContainer();
}
