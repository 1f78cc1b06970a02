export { type Gauged, observeGauges, readGauges } from './gauges.ts'
export { internalsOf, keepInternals, type StoreInternals } from './store-internals.ts'
