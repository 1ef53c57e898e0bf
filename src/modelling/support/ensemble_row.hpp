#pragma once

#include <functional>

#include "ejecta/state.hpp"
#include "exec/portable.hpp"
#include "modelling/support/statistics.hpp"

namespace ejecta {

/// A row of history: the means over the members, and after them all, their standard errors.
class EnsembleRow {
public:
    explicit EnsembleRow(Index members) : members_(members) {}

    void add(const std::string& name, const Statistic& statistic) {
        means_.push_back({name, statistic.mean()});
        if (members_ > 1) errors_.push_back({name + kStandardError, statistic.standard_error()});
    }

    void add(const std::string& name, const std::function<double(Index)>& of_member) {
        Statistic statistic;
        for (const double value : add_own(name, of_member)) statistic.add(value);
        add(name, statistic);
    }

    /// For a column that is not a mean.
    const std::vector<double>& add_own(const std::string& name,
                                       const std::function<double(Index)>& of_member) {
        by_member_.push_back({name, std::vector<double>(members_)});
        for (Index member = 0; member < members_; ++member)
            by_member_.back().value[member] = of_member(member);
        return by_member_.back().value;
    }

    [[nodiscard]] const NamedValues<std::vector<double>>& by_member() const { return by_member_; }

    void add_plain(const std::string& name, double value) { means_.push_back({name, value}); }

    [[nodiscard]] NamedValues<double> values() const {
        NamedValues<double> all = means_;
        all.insert(all.end(), errors_.begin(), errors_.end());
        return all;
    }

private:
    Index members_;
    NamedValues<double> means_;
    NamedValues<double> errors_;
    NamedValues<std::vector<double>> by_member_;
};

}  // namespace ejecta
