#include "models/chain/edits.hpp"

#include <fmt/core.h>

namespace ejecta::chain {
namespace {

class SiteEdit {
public:
    SiteEdit(const ChainOutput& chain, const GivenColumns& given)
        : problem_(chain.problem), shape_(problem_.shape), given_(given), now_(chain.sites()) {
        given.check_names({"displacement_x", "position_x", "stretch", "velocity_x", "mass"}, "");
        given.check_rows(shape_.all_sites(), shape_.members);
        for (const std::uint64_t id : given.ids().value_or(std::vector<std::uint64_t>{})) {
            if (id >= now_.ids.size())
                given.refuse(
                    fmt::format("no site has the id {}; give less than {}", id, now_.ids.size()));
        }
        for (const auto& [name, values] : given.columns()) {
            constexpr double kLargest = 1e18;  // whose square a float can hold
            if (std::ranges::any_of(values,
                                    [](double value) { return std::abs(value) > kLargest; }))
                given.refuse(
                    fmt::format("\"{}\" has a value beyond {}; give less", name, kLargest));
        }
        check_masses();
        find_moves();
        check_moves();
    }

    [[nodiscard]] std::vector<double> apply(Dynamics& dynamics) const {
        if (given_.has("velocity_x")) {
            dynamics.edit(StatePart::kV, [&](std::span<double> v) {
                each("velocity_x", [&](Index item, double value) {
                    if (shape_.moves(item % shape_.sites())) v[item] = value;
                });
            });
        }
        std::vector<double> first_moves(shape_.members);
        if (moves_.empty()) return first_moves;
        for (const auto& [part, changes] :
             {std::pair{StatePart::kR, &stretchings_}, {StatePart::kU, &moves_}}) {
            dynamics.edit(part, [changes = changes](std::span<double> values) {
                for (std::size_t n = 0; n < values.size(); ++n) values[n] += (*changes)[n];
            });
        }
        for (Index m = 0; m < shape_.members; ++m) first_moves[m] = moves_[m * shape_.sites()];
        return first_moves;
    }

private:
    [[nodiscard]] const std::vector<double>& present(const std::string& column) const {
        return now_.records.get(column.substr(0, column.find('_'))).components[0].value;
    }

    template <class Use>
    void each(const std::string& column, Use use) const {
        if (!given_.has(column)) return;
        const std::vector<double>& values = given_.columns().get(column);
        const auto& ids = given_.ids();
        for (std::size_t row = 0; row < (ids ? ids->size() : now_.ids.size()); ++row)
            use(static_cast<Index>(ids ? (*ids)[row] : row), GivenColumns::value(values, row));
    }

    /// They may come along from another chain.
    void check_masses() const {
        const std::vector<double>& masses = present("mass");
        each("mass", [&](Index item, double mass) {
            if (masses[item] > 0 && std::abs(mass - masses[item]) > 1e-6 * masses[item])
                given_.refuse(
                    fmt::format("\"mass\" differs from the chain's own at the id {}; give "
                                "the masses in the key `masses`, and leave the column out",
                                item));
        });
    }

    void find_moves() {
        const std::string place = given_.has("displacement_x") ? "displacement_x" : "position_x";
        const bool by_stretch = given_.has("stretch");
        if (!by_stretch && !given_.has(place)) return;
        moves_.resize(shape_.all_sites());
        stretchings_.resize(shape_.all_sites());
        const std::vector<double>& places = present(place);
        const std::vector<double>& stretches = present("stretch");
        each(place, [&](Index item, double value) {
            if (by_stretch || shape_.moves(item % shape_.sites()))
                moves_[item] = value - places[item];
        });
        each("stretch", [&](Index item, double value) {
            if (item % shape_.sites() < shape_.bonds) stretchings_[item] = value - stretches[item];
        });
        for (Index item = 0; item < shape_.all_sites(); ++item) {
            const Index site = item % shape_.sites();
            if (by_stretch && site > 0) moves_[item] = moves_[item - 1] + stretchings_[item - 1];
            if (!by_stretch && site < shape_.bonds)
                stretchings_[item] = moves_[item - site + shape_.next(site)] - moves_[item];
        }
    }

    void check_moves() const {
        if (moves_.empty()) return;
        for (const char* place : {"displacement_x", "position_x"}) {
            const std::vector<double>& places = present(place);
            each(place, [&](Index item, double value) {
                const double miss = std::abs(places[item] + moves_[item] - value);
                if (shape_.moves(item % shape_.sites()) && miss > 1e-9 * (1 + std::abs(value)))
                    given_.refuse(
                        fmt::format("\"{}\" disagrees with the other columns at the id {}; give "
                                    "only one of displacement_x, position_x and stretch",
                                    place, item));
            });
        }
        const std::vector<double>& stretches = present("stretch");
        const std::vector<double>& displacements = present("displacement");
        for (Index item = 0; item < shape_.all_sites(); ++item) {
            const double stretch = stretches[item] + stretchings_[item];
            if (stretchings_[item] != 0 && !problem_.can_hold(problem_.mean_r() + stretch)) {
                given_.refuse(
                    fmt::format("the bond after the id {} would have the length {:.6g}, which "
                                "the force law cannot hold; disturb the chain less",
                                item, problem_.spacing + stretch));
            }
            if (problem_.on_site && !problem_.on_site->holds(displacements[item] + moves_[item]))
                given_.refuse(
                    fmt::format("on_site would not be finite at the id {}; move it less", item));
        }
    }

    const Problem& problem_;
    Shape shape_;
    const GivenColumns& given_;
    Species now_;
    std::vector<double> moves_;  ///< these two are empty if nothing moves
    std::vector<double> stretchings_;
};

}  // namespace

std::vector<double> set_sites(const ChainOutput& chain, const GivenColumns& given) {
    return SiteEdit(chain, given).apply(chain.dynamics);
}

}  // namespace ejecta::chain
