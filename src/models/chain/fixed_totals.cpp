#include "models/chain/fixed_totals.hpp"

#include <fmt/core.h>

#include "ejecta/error.hpp"

namespace ejecta::chain {
namespace {

/// One member, with its disturbance scaled about whatever is to stay.
class ScaledChain {
public:
    ScaledChain(const Problem& problem, std::span<SiteStart> sites)
        : problem_(problem), shape_(problem.shape), sites_(sites) {
        double mass = 0;
        for (Index site = 0; site < shape_.sites(); ++site) {
            if (site < shape_.bonds) stretch_ += (sites[site].r - problem.mean_r()) / shape_.bonds;
            if (!shape_.moves(site)) continue;
            mass += 1 / sites[site].inverse_mass;
            drift_ += sites[site].v / sites[site].inverse_mass;
        }
        drift_ /= mass_ = mass;
        if (shape_.is_held()) keep_length(shape_.bonds * (problem.spacing + stretch_));
    }

    void keep_length(double length) {
        stretches_ = {stretch_, length / shape_.bonds - problem_.spacing};
    }
    void keep_momentum(double momentum) { velocities_ = {drift_, momentum / mass_}; }

    /// Infinite if a bond would fail.
    [[nodiscard]] double energy(double scale) const {
        double sum = 0;
        double u = first_displacement(scale);
        for (Index site = 0; site < shape_.sites(); ++site) {
            const SiteStart own = scaled(site, scale);
            if (shape_.moves(site)) {
                sum += square(own.v) / own.inverse_mass / 2 +
                       (problem_.on_site ? problem_.on_site->energy(u) : 0);
            }
            if (site == shape_.bonds) break;
            if (!problem_.can_hold(own.r)) return std::numeric_limits<double>::infinity();
            sum += problem_.bond ? problem_.bond->energy(own.r) : 0;
            u += own.r - problem_.mean_r();
        }
        return sum;
    }

    void apply(double scale) const {
        sites_[0].u = first_displacement(scale);
        for (Index site = 0; site < shape_.sites(); ++site) sites_[site] = scaled(site, scale);
    }

private:
    struct Centre {
        double from = 0;
        double to = 0;

        [[nodiscard]] double scaled(double value, double scale) const {
            return to + scale * (value - from);
        }
    };

    /// The gaps of rods hold no energy.
    [[nodiscard]] double scale_of_bonds(double scale) const { return problem_.bond ? scale : 1; }

    [[nodiscard]] SiteStart scaled(Index site, double scale) const {
        SiteStart own = sites_[site];
        if (shape_.moves(site)) own.v = velocities_.scaled(own.v, scale);
        if (site < shape_.bonds)
            own.r = problem_.mean_r() +
                    stretches_.scaled(own.r - problem_.mean_r(), scale_of_bonds(scale));
        return own;
    }

    /// So that a pinned end stays, and the low one if there are two.
    [[nodiscard]] double first_displacement(double scale) const {
        if (is_pinned(shape_.ends[0])) return sites_[0].u;
        if (!is_pinned(shape_.ends[1])) return scale_of_bonds(scale) * sites_[0].u;
        return sites_[0].u +
               shape_.bonds * (stretch_ - stretches_.scaled(stretch_, scale_of_bonds(scale)));
    }

    const Problem& problem_;
    Shape shape_;
    std::span<SiteStart> sites_;
    double stretch_ = 0;  ///< this and the drift are means
    double drift_ = 0;
    double mass_ = 0;
    Centre stretches_;
    Centre velocities_;
};

/// By false position in the square of the scale, in which the energy is nearly linear. NaN if there
/// is none.
double scale_for(const ScaledChain& chain, double energy) {
    const auto excess = [&](double squared) { return chain.energy(std::sqrt(squared)) - energy; };
    Vec<double, 2> ends{0, 1};
    Vec<double, 2> excesses{excess(0), excess(1)};
    for (; excesses[1] < 0 && ends[1] < 1e60; excesses[1] = excess(ends[1] *= 4)) {
        ends[0] = ends[1];
        excesses[0] = excesses[1];
    }
    if (!(excesses[0] <= 0 && excesses[1] >= 0)) return std::nan("");
    const double size = std::abs(energy) + std::abs(chain.energy(0));
    constexpr int kMostRounds = 300;
    for (int round = 0, last = -1; round < kMostRounds; ++round) {
        const double share = excesses[0] / (excesses[0] - excesses[1]);
        const double next =
            std::lerp(ends[0], ends[1], share > 1e-6 || round == 0 ? max(share, 0.0) : 0.5);
        const double own = excess(next);
        const bool is_tight = ends[1] - ends[0] <= 1e-15 * ends[1];
        if (std::abs(own) <= (is_tight ? 1e-9 : 1e-15) * size) return std::sqrt(next);
        const int side = own > 0 ? 1 : 0;
        if (std::exchange(last, side) == side) excesses[1 - side] /= 2;  // the Illinois rule
        ends[side] = next;
        excesses[side] = own;
    }
    return std::nan("");
}

}  // namespace

void fix_totals(const Problem& problem, const GibbsBonds* gibbs, Index member,
                std::span<SiteStart> sites) {
    const Initial& initial = problem.initial;
    const Index bonds = problem.shape.bonds;
    const auto wanted = [&](const FixedTotal& total, double thermal_mean) {
        return total.value ? total.factor * (*total.value)({1.0 * bonds, 1.0 * member})
                           : thermal_mean;
    };
    ScaledChain chain(problem, sites);
    if (initial.length) {
        const double stretch = gibbs != nullptr ? gibbs->mean_r() - problem.mean_r() : 0;
        chain.keep_length(wanted(*initial.length, bonds * (problem.spacing + stretch)));
    }
    if (initial.momentum) chain.keep_momentum(wanted(*initial.momentum, 0));
    if (!initial.energy) return chain.apply(1);

    const double of_bond = gibbs != nullptr ? gibbs->mean_energy()
                           : problem.bond   ? problem.bond->energy(problem.mean_r())
                                            : 0;
    const double of_site =
        initial.temperature / 2 + (problem.on_site ? problem.on_site->energy(0) : 0);
    const double energy =
        wanted(*initial.energy, problem.shape.moving() * of_site + bonds * of_bond);
    const double scale = scale_for(chain, energy);
    if (!std::isnan(scale)) return chain.apply(scale);
    throw InputError(fmt::format(
        "{}: initial.fix: member {} cannot have the energy {:.6g}, since {}", problem.source,
        member, energy,
        chain.energy(0) > energy
            ? fmt::format("it has {:.6g} undisturbed; give more", chain.energy(0))
        : chain.energy(1) == chain.energy(0)
            ? "it has no disturbance to scale; give initial.temperature or initial.modes"
            : "a bond would fail first; give less"));
}

}  // namespace ejecta::chain
