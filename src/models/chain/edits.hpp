#pragma once

#include "modelling/given_columns.hpp"
#include "models/chain/output.hpp"

namespace ejecta::chain {

/// Sets the columns of a snapshot's sites, but not those of pinned ones. Returns how far site 0 of
/// each member has been moved. Throws InputError, before any change.
[[nodiscard]] std::vector<double> set_sites(const ChainOutput& chain, const GivenColumns& given);

}  // namespace ejecta::chain
