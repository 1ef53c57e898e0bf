// The table of particle fields. Storage, sorting, splitting, merging, migration, checkpoints,
// snapshots, `output.particle_fields` and the memory estimate all walk it.
#pragma once

#include <variant>

#include "binning/column_set.hpp"
#include "ejecta/state.hpp"
#include "models/pic/input/problem.hpp"
#include "pic/readout/sample.hpp"
#include "pic/seeding/first_values.hpp"

namespace ejecta::pic {

struct ParticleField {
    /// One component, one for each axis, or one for each pair of axes. A symmetric tensor has three
    /// dimensions on any grid: its diagonal, and then the shears. A deviator lacks the third of
    /// those.
    enum class Shape { kScalar, kVector, kTensor, kSymmetric, kDeviator };
    /// kReal is double, or float in mixed precision. kResidual is float there, and absent in
    /// double.
    enum class Type { kReal, kResidual, kDouble, kFloat, kByte, kIndex, kId };
    /// Which runs store it.
    using When = bool (*)(const Problem&, const ParticleField&);
    struct Hidden {};
    struct AsStored {};
    /// Worked out on the host, from other fields.
    enum class Derived { kStress, kDamage, kTemperature, kDistension };

    const char* name;
    Dimension unit;  ///< one that adds up in a merge is also per unit of the axes that a grid lacks
    Shape shape;
    Type type;
    When when;
    /// In snapshots. A Quantity is worked out by the scheme's sampler, whether it is stored or not.
    std::variant<Hidden, AsStored, Quantity, Derived> shown;
    // A scheme's own kernels see to these for the members of its particle struct.
    FirstValue first = FirstValue::kZero;
    binning::OnSplit on_split = binning::OnSplit::kCopy;
    binning::OnMerge on_merge = binning::OnMerge::kKeepFirst;
    bool (*is_of)(const NamedMaterial&) = nullptr;  ///< which materials show it, unless all do

    [[nodiscard]] bool is_stored(const Problem& problem) const { return when(problem, *this); }
    [[nodiscard]] bool is_shown(const Problem& problem, const NamedMaterial& material) const;
    /// Whether it is stored only if `output.particle_fields` names it.
    [[nodiscard]] bool is_on_request() const;
    /// As snapshots name them: "", or "x", "y", or "xx", "xy" and so on.
    [[nodiscard]] std::vector<std::string> components(const Problem& problem) const;
    [[nodiscard]] Dimension unit_in(const Problem& problem) const;
    /// The solver's unit, in SI.
    [[nodiscard]] double scale_in(const Problem& problem) const;
};

[[nodiscard]] const std::vector<ParticleField>& particle_fields();
[[nodiscard]] const ParticleField& particle_field(std::string_view name);

/// The arrays that a problem's particles need.
[[nodiscard]] std::vector<binning::NamedColumn> particle_columns(const Problem& problem);
/// Of those arrays, for one particle in that precision.
[[nodiscard]] double particle_bytes(const Problem& problem, bool mixed_precision);

}  // namespace ejecta::pic
