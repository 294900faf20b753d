// The ways in which a check ends without passing.

/** The plugin broke the promise that is being checked. */
export class Failure extends Error {}

/** The check does not apply to this plugin. */
export class NotApplicable extends Error {}

/** The plugin cannot make even a plain forecast, which the `shapes` check reports. */
export class Blocked extends Error {}
