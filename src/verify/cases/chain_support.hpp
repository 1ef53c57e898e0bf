// What the cases of the chain model share.
#pragma once

#include <numeric>

#include "verify/harness.hpp"

namespace ejecta::verify {

/// Cases replace what they need.
inline constexpr const char* kChain = R"({
    "model": "chain", "bonds": 32, "force": {"law": "hooke"}, "output": {"modes": 0}})";

/// A value of each site, against its number.
[[nodiscard]] inline Profile of_sites(const Snapshot& snapshot, const char* record) {
    Profile profile{{}, snapshot.species.get("sites").records.get(record).components[0].value};
    profile.distance.resize(profile.value.size());
    std::iota(profile.distance.begin(), profile.distance.end(), 0);
    return profile;
}

}  // namespace ejecta::verify
