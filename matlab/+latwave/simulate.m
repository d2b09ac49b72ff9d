function result = simulate(varargin)
%SIMULATE Monte Carlo curves of the exact solver and its usual rivals.
%   R = latwave.simulate(EXPERIMENT, 'users', N, 'snr_db', DB), or with 'power', P,
%   runs the experiment 'outage' at one SNR, or 'rate' or 'detection' along a
%   vector of them. The draws and the results are the command's.
%
%   More options, as name-value pairs:
%     antennas    by default 1 for compute-and-forward, and otherwise N
%     rivals      the other curves' names in a cell array, or 'none'
%     trials      the most at each point; 10000 by default
%     errors      stop a point once the exact solver has this many
%     seed, first_trial   trial i depends only on the seed and on i
%     threads     all cores by default; no result depends on it
%   For outage and rate:
%     receiver    'cof' or 'integer-forcing'
%     ring        as in latwave.cof
%     lll_delta   that of the rivals lll_first and lll_shortest
%     rates       for outage; by default chosen from the first trials
%   For detection:
%     constellation   'qam16' by default
%     ranks       also detect at these ranks
%     bounds      false: leave out the bounds on the error rate
%   The gains are Gaussian unless these say otherwise:
%     complex     true: complex gains and noise
%     rician      add a direct path with this many times the scattered power
%     awgn        true: H is the identity
%     channels    draw from these, with mimo and batch_axis as in latwave.cof
%     correlation, antenna_correlation   of neighbours, from 0 to below 1
%
%   R.curve names the curves, the exact one first. Each other field has a column
%   for each curve, along the SNR: snr_db, trials, optimal_share, and mean_rate and
%   mean_loss, or vector_error_rate, symbol_error_rate, bit_error_rate and bound.
%   The field outage runs along rate instead. Each statistic has its 95% interval
%   in fields that end in _low and _high, and is NaN where a curve has none.
%
%   Example:
%     r = latwave.simulate('rate', 'users', 4, 'snr_db', [10 20], 'trials', 2000);
%     assert(strcmp(r.curve{1}, 'exact') && norm(r.mean_rate(:, 1) - [1.047; 1.546]) < 1e-3)
%     % plot(r.snr_db, r.mean_rate); legend(r.curve)
%
%   See also latwave.cof, latwave.detect.

for k = 3:2:nargin
    names = varargin{k};
    if strcmp(varargin{k - 1}, 'rivals') && isempty(names)
        varargin{k} = 'none';
    elseif strcmp(varargin{k - 1}, 'rivals') && (iscellstr(names) || isa(names, 'string'))
        varargin{k} = strjoin(reshape(cellstr(names), 1, []), ',');
    end
end
result = latwave.internal.solve('simulate', {'experiment'}, varargin);
end
