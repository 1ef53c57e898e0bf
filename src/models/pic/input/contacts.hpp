// Which materials are bodies of their own, and how each pair of those meets.
#pragma once

#include <cstdint>
#include <vector>

namespace ejecta::pic {

struct ContactRule {
    int one;  ///< this and the next are materials
    int other;
    bool is_bonded;
    double friction;
};

struct Contacts {
    bool is_shared = true;  ///< all matter has one velocity, and a wall never lets go of it
    std::vector<ContactRule> rules;
};

struct Problem;

/// Of the materials that the run has particles of.
struct Bodies {
    explicit Bodies(const Problem& problem);

    [[nodiscard]] bool can_meet() const { return count > 1; }

    int count = 0;
    std::vector<std::uint8_t> of_material;  ///< `count` for a gas
    std::vector<double> friction;           ///< [one * count + other]; infinite for no slip
    std::vector<double> sound_squared;      ///< unloaded, and in the solver's units
};

/// For each material, the lowest of those that it is bonded to, itself included.
[[nodiscard]] std::vector<int> bonded_groups(const Contacts& contacts, std::size_t materials);

}  // namespace ejecta::pic
