// Small kernels of every shape, behind an interface that plain C++ tests can call.
#pragma once

#include <vector>

#include "exec/device.hpp"
#include "exec/kernel.hpp"

namespace ejecta::test {

class Probes {
public:
    static constexpr int kNodes = 11;

    Probes() = default;
    Probes(const Probes&) = delete;
    Probes& operator=(const Probes&) = delete;
    virtual ~Probes() = default;

    virtual double sum(const double* values, Index count) = 0;
    /// out[i] = field[cell[i]] + values[order[i]]. Reports its peak, and those above 1 as event 0.
    virtual void look_up(const double* field, const Index* cell, const double* values,
                         const Index* order, Index count, double* out, exec::Tally* tally) = 0;
    /// Writes 100 y + x at each node of the box.
    /// Numbers affine particles, with item n's attributes all n % 251, and gathers them in `order`.
    virtual std::vector<std::vector<double>> reorder(const std::vector<Index>& order,
                                                     bool mixed) = 0;
    virtual void number_nodes(const exec::NodeBox<2>& box, const float* x_table, float* out) = 0;
    /// For each bin and node n: the sum of 2^n times the values, and the number of items.
    virtual void sum_bins(const exec::Segments& segments, const double* values, double* out) = 0;
};

template <exec::DeviceKind Kind>
std::unique_ptr<Probes> make_probes(exec::Device& device);

}  // namespace ejecta::test
