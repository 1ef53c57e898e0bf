#pragma once

#include "exec/backend.hpp"
#include "kernels/exec/probes.hpp"
#include "pic/apic/state.hpp"

namespace ejecta::test {

struct SumValues {
    static constexpr const char* kName = "sum_values";
    const double* values;

    EJECTA_HD Vec<double, 1> operator()(Index n) const { return {values[n]}; }
};

struct LookUp {
    static constexpr const char* kName = "look_up";
    const double* field;
    const Index* cell;
    const double* values;
    const Index* order;
    double* out;
    exec::Tally* tally;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        const auto value = lanes.gather(values, lanes.sources(order));
        const auto result = lanes.window(lanes.load(cell)).load(field) + value;
        lanes.store(out, result);
        lanes.report_peak(result);
        lanes.report_event(0, result > 1);
    }
};

template <class Real>
struct Reorder {
    static constexpr const char* kName = "reorder";
    using Particles = pic::apic::Particles<Real, 1>;
    Particles from;
    Particles to;
    const Index* order;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        binning::store(lanes, to, binning::gather(lanes, from, lanes.sources(order)));
    }
};

struct NumberNodes {
    static constexpr const char* kName = "number_nodes";
    const float* x_table;
    float* out;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, 2>& at) const {
        lanes.store(out, lanes.load_along_x(x_table, at[0]) + static_cast<float>(100 * at[1]));
    }
};

struct SumBins {
    static constexpr const char* kName = "sum_bins";
    static constexpr int kNodes = 4;
    static constexpr bool kFixedNodes = false;
    static constexpr int kSums = 2;
    static constexpr int kTerms = 1;
    template <class T>
    using Node = T;

    const double* values;

    EJECTA_HD static int nodes() { return Probes::kNodes; }

    template <class T, class I>
    EJECTA_HD static T node(I number) {
        return convert<T>(1 << number);
    }

    template <class Lanes>
    [[nodiscard]] EJECTA_HD auto stage(const Lanes& lanes,
                                       const typename Lanes::Sources& from) const {
        return Vec<typename Lanes::Reals, 1>{lanes.gather(values, from)};
    }

    template <class T>
    EJECTA_HD static void add(const Vec<double, 1>& terms, T factor, Vec<T, 2>& sums) {
        sums[0] += factor * terms[0];
        sums[1] += 1;
    }
};

template <class Backend>
class ProbesOn final : public Probes {
public:
    explicit ProbesOn(Backend& device) : device_(device) {}

    double sum(const double* values, Index count) override {
        const exec::Buffer<exec::WideSum> total(device_, 1);
        exec::sum(device_, count, SumValues{values}, total.data());
        return total.read().value();
    }

    void look_up(const double* field, const Index* cell, const double* values, const Index* order,
                 Index count, double* out, exec::Tally* tally) override {
        exec::for_each_lane<double>(device_, count, LookUp{field, cell, values, order, out, tally});
    }

    std::vector<std::vector<double>> reorder(const std::vector<Index>& order, bool mixed) override {
        return mixed ? reorder_as<float>(order) : reorder_as<double>(order);
    }

    void number_nodes(const exec::NodeBox<2>& box, const float* x_table, float* out) override {
        exec::for_each_node<float>(device_, box, NumberNodes{x_table, out});
    }

    void sum_bins(const exec::Segments& segments, const double* values, double* out) override {
        exec::segmented_sum(device_, segments, SumBins{values}, out);
    }

private:
    template <class Real>
    std::vector<std::vector<double>> reorder_as(const std::vector<Index>& order) {
        using Particles = typename Reorder<Real>::Particles;
        exec::Arena arena(device_);
        Reorder<Real> kernel{{}, {}, arena.copy_of(order)};
        Particles::each(
            [&]<class T>(const char*, T*& from, T*& to) {
                std::vector<T> numbers(order.size());
                for (std::size_t n = 0; n < numbers.size(); ++n)
                    numbers[n] = static_cast<T>(n % 251);
                from = arena.copy_of(numbers);
                to = arena.array<T>(order.size());
            },
            kernel.from, kernel.to);
        exec::for_each_lane<Real>(device_, static_cast<Index>(order.size()), kernel);
        std::vector<std::vector<double>> attributes;
        Particles::each(
            [&]<class T>(const char*, T* array) {
                std::vector<T> values(order.size());
                device_.download(values.data(), array, sizeof(T) * values.size());
                attributes.emplace_back(values.begin(), values.end());
            },
            kernel.to);
        return attributes;
    }

    Backend& device_;
};

template <exec::DeviceKind Kind>
std::unique_ptr<Probes> make_probes(exec::Device& device) {
    return std::make_unique<ProbesOn<exec::Backend>>(dynamic_cast<exec::Backend&>(device));
}

}  // namespace ejecta::test
