import { runScenarios } from './scenarios.js';

runScenarios('flux');
