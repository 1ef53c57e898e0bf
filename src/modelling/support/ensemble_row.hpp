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
        for (Index member = 0; member < members_; ++member) statistic.add(of_member(member));
        add(name, statistic);
    }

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
};

}  // namespace ejecta
