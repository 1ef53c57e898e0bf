#include "sweep/convergence.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <span>

#include "exact/roots.hpp"

namespace ejecta::sweep {
namespace {

/// Below this the extrapolation is many times the last change, and says nothing.
constexpr double kLeastOrder = 0.4;
/// No scheme here is better at a surface or a shock, so a higher one is luck.
constexpr double kMostTrustedOrder = 2;

/// These two take three points, coarsest first.
std::optional<double> order_of(std::span<const Resolved> three) {
    const double ratio = (three[1].value - three[0].value) / (three[2].value - three[1].value);
    const auto excess = [&](double order) {
        const auto power = [&](int n) {
            return std::pow(three[n].spacing / three[2].spacing, order);
        };
        return (power(0) - power(1)) / (power(1) - 1) - ratio;
    };
    constexpr double kMostOrder = 16;
    if (!(excess(kLeastOrder) < 0)) return std::nullopt;
    return excess(kMostOrder) < 0 ? kMostOrder
                                  : exact::rising_root(excess, kLeastOrder, kMostOrder);
}

double extrapolated(std::span<const Resolved> three, double order) {
    return three[2].value + (three[2].value - three[1].value) /
                                (std::pow(three[1].spacing / three[2].spacing, order) - 1);
}

}  // namespace

const char* Convergence::verdict_text() const {
    return verdict == Verdict::kConverges  ? "converges"
           : verdict == Verdict::kConstant ? "constant"
                                           : "does not converge";
}

std::optional<Convergence> convergence_of(std::vector<Resolved> points) {
    std::ranges::sort(points, std::greater{}, &Resolved::spacing);
    if (points.size() < 3 ||
        std::ranges::adjacent_find(points, {}, &Resolved::spacing) != points.end())
        return std::nullopt;
    const auto finest = std::span<const Resolved>(points).last(3);
    if (!std::isfinite(finest[0].value + finest[1].value + finest[2].value)) return std::nullopt;
    const auto [least, most] = std::minmax({finest[0].value, finest[1].value, finest[2].value});
    constexpr double kRoundOff = 1e-6;
    if (most - least <= kRoundOff * std::abs(most))
        return Convergence{Convergence::Verdict::kConstant, std::nan(""), finest[2].value,
                           most - least};
    const std::optional<double> order = order_of(finest);
    if (!order)
        return Convergence{Convergence::Verdict::kDoesNot, std::nan(""), finest[2].value,
                           most - least};

    // Roache's grid convergence index, and no less than the doubt that the data themselves show.
    constexpr double kSafety = 1.25;
    const double value = extrapolated(finest, *order);
    double uncertainty =
        kSafety *
        std::abs(extrapolated(finest, std::min(*order, kMostTrustedOrder)) - finest[2].value);
    if (*order > 2 * kMostTrustedOrder)
        uncertainty = std::max(uncertainty, std::abs(finest[1].value - finest[0].value) / 4);
    if (points.size() > 3) {
        const auto coarser = std::span<const Resolved>(points).last(4).first(3);
        if (const std::optional<double> its = order_of(coarser))
            uncertainty = std::max(uncertainty, std::abs(extrapolated(coarser, *its) - value));
    }
    return Convergence{Convergence::Verdict::kConverges, *order, value, uncertainty};
}

std::optional<double> spacing_of(const std::string& key, const std::string& value, int dimension) {
    nlohmann::json numbers = nlohmann::json::parse(value, nullptr, false);
    if (numbers.is_number()) numbers = nlohmann::json::array({numbers});
    if (!numbers.is_array() || numbers.empty()) return std::nullopt;
    double mean = 1;
    for (const auto& number : numbers) {
        if (!number.is_number() || number <= 0) return std::nullopt;
        mean *= std::pow(number.get<double>(), 1.0 / static_cast<double>(numbers.size()));
    }
    if (key.ends_with("per_cell")) return std::pow(mean, -1.0 / dimension);
    if (key.starts_with("grid.cells")) return 1 / mean;
    return key == "time.step" || key == "time.courant" ? std::optional(mean) : std::nullopt;
}

}  // namespace ejecta::sweep
