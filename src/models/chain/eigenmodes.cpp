// The modes of a chain whose masses differ. Eigen is slow to compile, so it has a file to itself.

// GCC 12 takes the undefined lanes of its own AVX-512 intrinsics for uninitialised values.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <Eigen/Eigenvalues>
#pragma GCC diagnostic pop

#include "models/chain/modes.hpp"

namespace ejecta::chain {
namespace {

struct Basis {
    Eigen::VectorXd squared_frequencies;
    Eigen::MatrixXd shapes;  ///< a column for each
};

Basis basis_of(const Problem& problem, Index member) {
    const Shape& shape = problem.shape;
    const Index first = shape.moving_site(0);
    Eigen::VectorXd roots(shape.moving());
    for (Index n = 0; n < shape.moving(); ++n)
        roots[n] = std::sqrt(problem.mass(member, first + n));
    const double stiffness = problem.bond->stiffness(problem.mean_r());
    Eigen::MatrixXd dynamics = Eigen::MatrixXd::Zero(shape.moving(), shape.moving());
    for (Index bond = 0; bond < shape.bonds; ++bond) {
        for (const Index a : {bond, shape.next(bond)}) {
            for (const Index b : {bond, shape.next(bond)}) {
                if (!shape.moves(a) || !shape.moves(b)) continue;
                dynamics(a - first, b - first) +=
                    (a == b ? stiffness : -stiffness) / (roots[a - first] * roots[b - first]);
            }
        }
    }
    for (Index n = 0; n < shape.moving(); ++n)
        dynamics(n, n) += problem.site_stiffness() / square(roots[n]);
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(dynamics);
    Basis basis{solver.eigenvalues(), Eigen::MatrixXd::Zero(shape.sites(), shape.moving())};
    for (Index n = 0; n < shape.moving(); ++n)
        basis.shapes.row(first + n) = solver.eigenvectors().row(n) / roots[n];
    return basis;
}

class Eigenmodes final : public Modes {
public:
    explicit Eigenmodes(const Problem& problem)
        : shape_(problem.shape),
          projection_(projection_of(problem)),
          rigid_(shape_.moving() - count_modes(problem)) {
        for (Index member = 0; member < (problem.masses.differ_by_member() ? shape_.members : 1);
             ++member)
            bases_.push_back(basis_of(problem, member));
    }

    [[nodiscard]] double frequency(Index member, Index mode) const override {
        return std::sqrt(basis(member).squared_frequencies[column(mode)]);
    }

    [[nodiscard]] double shape(Index member, Index mode, Index site) const override {
        return basis(member).shapes(site, column(mode));
    }

    [[nodiscard]] std::vector<double> energies(Index member,
                                               std::span<const SiteValues> sites) const override {
        std::vector<double> each;
        for (Index mode = 1; mode <= shape_.moving() - rigid_; ++mode) {
            each.push_back(projection_.energy(basis(member).shapes.col(column(mode)).data(),
                                              frequency(member, mode), sites.data()));
        }
        return each;
    }

private:
    [[nodiscard]] const Basis& basis(Index member) const { return bases_[member % bases_.size()]; }
    [[nodiscard]] Index column(Index mode) const { return rigid_ + mode - 1; }

    Shape shape_;
    Projection projection_;
    Index rigid_;
    std::vector<Basis> bases_;
};

}  // namespace

std::unique_ptr<Modes> make_eigenmodes(const Problem& problem) {
    return std::make_unique<Eigenmodes>(problem);
}

}  // namespace ejecta::chain
