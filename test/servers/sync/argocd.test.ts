import { runScenarios } from './scenarios.js';

runScenarios('argocd');
