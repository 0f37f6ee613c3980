% A solver in the MATLAB language: weighted Grunwald sums, upwind convection, and semi-implicit steps.
%
%   quench-vv run --cases examples/cases.csv --own-scheme --solver-command "octave -qH examples/solver.m"
%
% It reads no expression: constants come as numbers, and the coefficients at its nodes when it asks for them.

request = jsondecode(fileread('/dev/stdin'));
p = request.numbers;
stop_at = p.(matlab.lang.makeValidName('until'));  % a keyword in Octave; null is decoded as []
if ~strcmp(request.task, 'run') || isempty(p.tau) || (isempty(stop_at) && ~request.autonomous)
  disp('{"status": "unsupported"}');
  return
end
x = linspace(0, p.length, p.intervals + 1)';
finish = min([stop_at, 1e6]);
if ~isfield(request, 'values')
  disp(jsonencode(struct('status', 'need-values', 'x', x(2:end-1), 't', linspace(0, finish, 33))));
  return
end
at = request.values;  % a row for each time, and a column for each node
if any(any(diff([at.d_plus, at.d_minus, at.c])))
  disp('{"status": "unsupported"}');  % the matrix is factorised only once
  return
end

n = p.intervals - 1;
h = x(2);
z = cumprod([1, 1 - (p.sigma + 1) ./ (1:n)]);
w = p.sigma / 2 * z + (1 - p.sigma / 2) * [0, z(1:n)];
left = toeplitz(w(2:end), [w(2), w(1), zeros(1, n - 2)]) / h^p.sigma;
ahead = (diag(ones(n - 1, 1), 1) - eye(n)) / h;
c = at.c(1, :)';
S = at.d_plus(1, :)' .* left + at.d_minus(1, :)' .* left' + max(c, 0) .* ahead - min(c, 0) .* ahead';
step = inv(eye(n) - p.tau * S);
forcing = at.forcing(1, :)';
if ~request.autonomous
  forcing = interp1(at.t, at.forcing, p.tau * (0:round(finish / p.tau) - 1), 'spline')';
end

v = at.psi(1, :)';
answer = struct('status', 'stopped', 'x', x);
for k = 1:round(finish / p.tau)
  before = v;
  v = step * (v + p.tau * ((p.kappa - v) .^ -p.theta + forcing(:, min(k, end))));
  answer.time = k * p.tau;
  if max(v) >= p.threshold * p.kappa
    [~, top] = max(v);
    answer.status = 'quenched';
    answer.quenching_time = answer.time;
    answer.quenching_location = x(top + 1);
    break
  elseif isempty(stop_at) && max(abs(v - before)) < 1e-8 * p.tau * p.kappa^-p.theta
    answer.status = 'steady';
    break
  end
end
answer.v = [0; v; 0];
disp(jsonencode(answer));
