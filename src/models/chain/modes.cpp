#include "models/chain/modes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include "modelling/support/fourier.hpp"

namespace ejecta::chain {
namespace {

int free_ends(const Shape& shape) {
    return static_cast<int>(std::count(shape.ends.begin(), shape.ends.end(), EndKind::kFree));
}

/// A mode has a node at a pinned site, and a crest half a bond beyond a free one. So it is one of
/// the harmonics of a period that is 1, 2 or 4 times as long as the chain.
class Waves final : public Modes {
public:
    explicit Waves(const Problem& problem)
        : shape_(problem.shape),
          count_(count_modes(problem)),
          mass_(problem.mass(0, shape_.moving_site(0))),
          top_frequency_(2 * std::sqrt(problem.bond->stiffness(problem.mean_r()) / mass_)),
          length_(shape_.bonds + 0.5 * free_ends(shape_)),
          odd_only_(free_ends(shape_) == 1),
          period_(std::llround(length_ * (shape_.periodic() ? 1
                                          : odd_only_       ? 4
                                                            : 2))),
          fourier_(period_) {}

    [[nodiscard]] double frequency(Index /*member*/, Index mode) const override {
        return top_frequency_ * std::sin(wave_number(mode) / 2);
    }

    [[nodiscard]] double shape(Index /*member*/, Index mode, Index site) const override {
        return std::sqrt(weight(mode) / mass_) * std::cos(wave_number(mode) * site + phase(mode));
    }

    [[nodiscard]] std::vector<double> energies(Index member, std::span<const double> x,
                                               std::span<const double> v) const override {
        // One transform serves both, as its even and odd parts.
        Fourier::Numbers both(x.size());
        for (Index site = shape_.moving_site(0); shape_.moves(site); ++site)
            both[site] = {x[site], v[site]};
        both = fourier_(std::move(both));
        std::vector<double> each;
        for (Index mode = 1; mode <= count_; ++mode) {
            const std::complex<double> ahead = both[harmonic(mode)];
            const std::complex<double> behind = std::conj(both[period_ - harmonic(mode)]);
            const auto power = [&](std::complex<double> sum) {
                return shape_.periodic() ? std::norm(sum)
                                         : square((sum * std::polar(1.0, -phase(mode))).real());
            };
            const double of_x = power((ahead + behind) / 2.0);
            const double of_v = power((ahead - behind) * std::complex(0.0, -0.5));
            each.push_back(mass_ * weight(mode) * (of_v + square(frequency(member, mode)) * of_x) /
                           2);
        }
        return each;
    }

private:
    [[nodiscard]] std::int64_t harmonic(std::int64_t mode) const {
        return odd_only_ ? 2 * mode - 1 : mode;
    }

    [[nodiscard]] double wave_number(Index mode) const {
        return 2 * std::numbers::pi * static_cast<double>(harmonic(mode)) /
               static_cast<double>(period_);
    }

    [[nodiscard]] double phase(Index mode) const {
        if (shape_.periodic()) return 0;
        return is_pinned(shape_.ends[0]) ? -std::numbers::pi / 2 : wave_number(mode) / 2;
    }

    [[nodiscard]] double weight(Index mode) const {
        return (2 * harmonic(mode) == period_ ? 1 : 2) / length_;
    }

    Shape shape_;
    Index count_;
    double mass_;
    double top_frequency_;
    double length_;
    bool odd_only_;
    std::int64_t period_;
    Fourier fourier_;
};

}  // namespace

Index count_modes(const Problem& problem) {
    const Shape& shape = problem.shape;
    if (shape.periodic() && problem.masses.all_alike()) return shape.bonds / 2;
    return shape.moving() - (is_pinned(shape.ends[0]) || is_pinned(shape.ends[1]) ? 0 : 1);
}

std::string why_no_modes(const Problem& problem) {
    if (!problem.bond) return "hard rods have no normal modes";
    if (!(problem.bond->stiffness(problem.mean_r()) > 0))
        return "at this spacing the even chain is unstable, and has no normal modes";
    constexpr Index kLongest = 2048;
    constexpr double kMostEntries = 1 << 27;
    const double bases = problem.masses.differ_by_member() ? problem.shape.members : 1;
    if (!problem.masses.all_alike() && (problem.shape.bonds > kLongest ||
                                        bases * square(1.0 * problem.shape.bonds) > kMostEntries)) {
        return fmt::format(
            "the modes of unequal masses are found for at most {} bonds, and {:.2g} squared bonds "
            "over an ensemble of different masses",
            kLongest, kMostEntries);
    }
    return "";
}

std::unique_ptr<Modes> make_modes(const Problem& problem) {
    if (problem.masses.all_alike()) return std::make_unique<Waves>(problem);
    return make_eigenmodes(problem);
}

}  // namespace ejecta::chain
