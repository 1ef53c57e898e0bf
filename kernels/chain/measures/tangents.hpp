// Makes several tangent vectors orthonormal, by the Cholesky factor of their inner products. That
// is Gram and Schmidt's result, for a few launches however many vectors there are.
#pragma once

#include "chain/state.hpp"

namespace ejecta::chain {

/// In either precision.
struct RealArray {
    void* values = nullptr;
    bool is_single = false;

    RealArray() = default;
    template <class Real>
    explicit RealArray(Real* array) : values(array), is_single(std::is_same_v<Real, float>) {}

    [[nodiscard]] EJECTA_HD double operator[](std::ptrdiff_t n) const {
        return is_single ? static_cast<double>(static_cast<float*>(values)[n])
                         : static_cast<double*>(values)[n];
    }
    EJECTA_HD void set(std::ptrdiff_t n, double value) const {
        if (is_single) {
            static_cast<float*>(values)[n] = static_cast<float>(value);
        } else {
            static_cast<double*>(values)[n] = value;
        }
    }
};

struct Tangents {
    enum Part { kR, kV, kU };
    Shape shape;
    Index count;
    Vec<RealArray, 3> parts;
    RealArray inverse_masses;  ///< null if all are alike

    [[nodiscard]] constexpr int part_count() const { return parts[kU].values != nullptr ? 3 : 2; }
    [[nodiscard]] constexpr std::ptrdiff_t place(Index vector, Index member, Index site) const {
        return std::ptrdiff_t{vector} * shape.all_sites() + member * shape.sites() + site;
    }
    /// The entries of a triangular matrix, and the place of one in row `a`.
    [[nodiscard]] constexpr Index pairs() const { return pair(count, 0); }
    [[nodiscard]] static constexpr Index pair(Index a, Index b) { return a * (a + 1) / 2 + b; }
};

/// A row is one vector of a member. It gets the sums of the stretch, the momentum and the mass.
struct TangentTotals {
    static constexpr const char* kName = "tangent_totals";
    Tangents tangents;

    EJECTA_HD Vec<double, 3> operator()(Index row, Index site) const {
        const Index member = row / tangents.count;
        const std::ptrdiff_t at = tangents.place(row % tangents.count, member, site);
        const double mass = tangents.inverse_masses.values != nullptr && tangents.shape.moves(site)
                                ? 1 / tangents.inverse_masses[tangents.place(0, member, site)]
                                : 1;
        return {tangents.parts[Tangents::kR][at], mass * tangents.parts[Tangents::kV][at], mass};
    }
};

/// Round-off leads into directions that the chain cannot take, such as a change of its length. They
/// neither grow nor shrink, and so would take the place of the directions that shrink.
struct ConstrainTangents {
    static constexpr const char* kName = "constrain_tangents";
    Tangents tangents;
    bool keeps_momentum;
    const Vec<double, 3>* totals;

    EJECTA_HD void operator()(Index item) const {
        const Shape& shape = tangents.shape;
        const Index member = item / shape.sites();
        const Index site = item % shape.sites();
        const RealArray& r = tangents.parts[Tangents::kR];
        const RealArray& v = tangents.parts[Tangents::kV];
        const RealArray& u = tangents.parts[Tangents::kU];
        for (Index vector = 0; vector < tangents.count; ++vector) {
            const std::ptrdiff_t at = tangents.place(vector, member, site);
            const Vec<double, 3>& total = totals[member * tangents.count + vector];
            if (keeps_momentum) v.set(at, v[at] - total[1] / total[2]);
            if (site == shape.bonds) continue;
            if (u.values != nullptr) {
                r.set(at, u[tangents.place(vector, member, shape.next(site))] - u[at]);
            } else if (shape.is_held()) {
                r.set(at, r[at] - total[0] / shape.bonds);
            }
        }
    }
};

/// A row is one pair of a member's vectors.
struct InnerProducts {
    static constexpr const char* kName = "inner_products";
    Tangents tangents;
    const Vec<Index, 2>* pairs;

    EJECTA_HD Vec<double, 1> operator()(Index row, Index site) const {
        const Index member = row / tangents.pairs();
        const Vec<Index, 2> pair = pairs[row % tangents.pairs()];
        double sum = 0;
        for (int part = 0; part < tangents.part_count(); ++part) {
            sum += tangents.parts[part][tangents.place(pair[0], member, site)] *
                   tangents.parts[part][tangents.place(pair[1], member, site)];
        }
        return {sum};
    }
};

/// An item is a member. The factor replaces the products, and its diagonal is each vector's length
/// across those before it.
struct FactorProducts {
    static constexpr const char* kName = "factor_products";
    Index count;
    Vec<double, 1>* products;
    double* lengths;

    EJECTA_HD void operator()(Index member) const {
        Vec<double, 1>* own = products + member * Tangents::pair(count, 0);
        const auto entry = [own](Index a, Index b) -> double& {
            return own[Tangents::pair(a, b)][0];
        };
        for (Index a = 0; a < count; ++a) {
            for (Index b = 0; b <= a; ++b) {
                double rest = entry(a, b);
                for (Index c = 0; c < b; ++c) rest -= entry(a, c) * entry(b, c);
                entry(a, b) = b < a ? rest / entry(b, b) : sqrt(rest);
            }
            lengths[member * count + a] = entry(a, a);
        }
    }
};

struct Orthonormalise {
    static constexpr const char* kName = "orthonormalise";
    Tangents tangents;
    const Vec<double, 1>* factors;

    EJECTA_HD void operator()(Index item) const {
        const Vec<double, 1>* own = factors + item / tangents.shape.sites() * tangents.pairs();
        for (int part = 0; part < tangents.part_count(); ++part) {
            const RealArray& values = tangents.parts[part];
            for (Index a = 0; a < tangents.count; ++a) {
                double rest = values[tangents.place(a, 0, item)];
                for (Index b = 0; b < a; ++b)
                    rest -= own[Tangents::pair(a, b)][0] * values[tangents.place(b, 0, item)];
                values.set(tangents.place(a, 0, item), rest / own[Tangents::pair(a, a)][0]);
            }
        }
    }
};

}  // namespace ejecta::chain
