// The one door from src to the webhook. Like each command, it is loaded only when it runs.
export { type GuardFlags, runGuard } from '../../webhook/main.js';
