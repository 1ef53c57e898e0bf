#pragma once

#include "exec/vectors.hpp"
#include "support.hpp"

namespace ejecta::test {

/// A vector of each particle of a species whose ids count from zero, in order of id.
[[nodiscard]] inline std::vector<Vec3> vectors_of(const Snapshot& snapshot, const char* species,
                                                  const char* record) {
    const Species& own = snapshot.species.get(species);
    const auto& components = own.records.get(record).components;
    std::vector<Vec3> vectors(own.ids.size());
    for (std::size_t a = 0; a < components.size(); ++a) {
        for (std::size_t n = 0; n < vectors.size(); ++n)
            vectors[own.ids[n]][a] = components[a].value[n];
    }
    return vectors;
}

}  // namespace ejecta::test
