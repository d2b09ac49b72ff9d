function result = simulate(varargin)
%SIMULATE Monte Carlo curves of the exact solver and its usual rivals.
%   R = latwave.simulate(EXPERIMENT, 'users', N, 'snr_db', DB), or with 'power', P,
%   runs the experiment 'outage', 'outage-rate', 'rate', 'detection' or 'link' along
%   a vector of SNRs. The draws and the results are the command's.
%
%   More options, as name-value pairs:
%     antennas    by default 1 for 'cof' and at each relay, and otherwise N
%     rivals      the other curves' names in a cell array, or 'all' or 'none':
%                 for 'cof', lll_first, lll_shortest, rounding and single_user;
%                 for 'integer-forcing', capacity, successive, lll, mmse, zf, mmse_sic
%                 and joint; for 'network', alone; for those three, large_prime,
%                 gaussian and eisenstein; for detection, mmse, zf, mmse_sic,
%                 lll_zf, lll_mmse and lll_sic
%     lll_delta   that of the rivals whose names start with lll_
%     trials      the most at each point; 10000 by default
%     errors      stop a point once the exact solver has this many
%     time_limit  seconds for each trial's search, which then gives its best result
%     seed, first_trial   trial i depends only on the seed and on i
%     threads     all cores by default; no result depends on it
%   For outage, outage-rate and rate:
%     receiver    'cof', 'integer-forcing' or 'network'
%     relays      a network's; N by default
%     ring, prime as in latwave.network
%     rates       for outage; at one SNR by default chosen from the first trials
%     outage      for outage-rate, the probability; 0.01 by default
%   For detection:
%     ebn0_db     in place of snr_db
%     constellation   'qam16' by default
%     ranks       also detect at these ranks
%     bounds      false: leave out the bounds on the error rate
%   For link, with receiver ('network' by default), relays, ring, prime and ebn0_db:
%     generator   the code's, as in latwave.encode; by default a good one is found
%     code_length, code_dimension   those of the one that is found; 8 and 2 by default
%   The gains are real Gaussian, or complex for QAM and complex rings, unless
%   these say otherwise:
%     complex     true: complex gains and noise, which is Rayleigh fading
%     rician      add a direct path with this many times the scattered power
%     awgn        true: H is the identity
%     channels    draw from these, with mimo and batch_axis as in latwave.cof
%     networks    draw from these whole networks, shaped as in latwave.network
%     correlation, antenna_correlation   of neighbours, from 0 to below 1
%
%   R.curve names the curves, the exact one first. Each other field has a column
%   for each curve, along the SNR: snr_db, trials, optimal_share, and mean_rate and
%   mean_loss, or vector_error_rate, symbol_error_rate, bit_error_rate and bound.
%   Where they apply there are also ebn0_db, limited_trials, outage_rate and
%   unsolvable_alone. The field outage runs along rate instead; with several SNRs it
%   is rates x SNRs x curves. Each statistic has its 95% interval in fields that end
%   in _low and _high, and is NaN where a curve has none. A link has mean_rate,
%   message_error_rate, equation_error_rate, frame_error_rate and outage_share.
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
