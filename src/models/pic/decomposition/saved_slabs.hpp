// A split run's checkpoint is that of one process: the sorted particles of every slab in turn, and
// then the appended ones. Its counts and starts wrap at 2^32, so only their differences are read.
#pragma once

#include "modelling/archive.hpp"
#include "models/pic/decomposition/slabs.hpp"

namespace ejecta::pic {

[[nodiscard]] double saved_particles(const Archive& archive);

/// Slabs that suit the particles in an archive.
[[nodiscard]] Slabs slabs_for_saved(const Problem& problem, parallel::Communicator& communicator,
                                    Archive& archive);

/// This rank's rows of a field that has `per_node` values for each node.
[[nodiscard]] Slice own_slice(const Slabs& slabs, std::size_t per_node);

/// Saves or restores how many particles there are, and where each cell's begin. Returns this rank's
/// slice of each attribute: its sorted particles, and its appended ones.
[[nodiscard]] Slice keep_layout(Archive& archive, const Slabs& slabs, exec::Device& device,
                                Index* start, Index sorted, Index count);

}  // namespace ejecta::pic
