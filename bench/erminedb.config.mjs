import { cartView } from './sides/ermine.mjs'

export default { projections: [cartView('cart0', 'async')] }
