#pragma once

#include "models/chain/gibbs.hpp"
#include "models/chain/start.hpp"

namespace ejecta::chain {

/// Gives one member the length, momentum and energy of `initial.fix`. Of the displacements, only
/// site 0's counts. `gibbs` may be null. Throws InputError if the energy is out of reach.
void fix_totals(const Problem& problem, const GibbsBonds* gibbs, Index member,
                std::span<SiteStart> sites);

}  // namespace ejecta::chain
