(** The theorems, stated in full. [E] and [R] are any commutative rings, such as the reals.
    A horizon [n] counts the spins of a path, so it is t_m + 1. *)

From Spinref Require Export Average Equilibrium Enclosure Copies Bound Cycle Together.

Section Theorems.
  Context {E R : numbers} {E_laws : is_ring E} {laws : is_ring R}.

  (** 1. Path probabilities sum to one, even if the field depends causally on the path. *)
  Theorem theorem_1_paths (w : rule E R) n (h : path -> list E) :
    stochastic w -> causal_field n h -> \sum_(sigma <- paths n) path_weight w sigma (h sigma) = 1.
  Proof. apply paths_sum_to_one. Qed.

  Theorem theorem_1_histories (W : spin -> E -> R) N field start t :
    (forall h, \sum_(s <- spins) W s h = 1) -> sum (configurations N) start = 1 ->
    expect W N field start t (fun _ => 1) = 1.
  Proof. intros HW. now apply histories_sum_to_one. Qed.

  Section Disordered.
    Context (disorder : list (bond_class E R)) (w : rule E R) (n : nat).
    Hypotheses (Hdisorder : is_distribution disorder) (Hw : stochastic w).

    Let index := links disorder n.
    Let M := transfer_matrix (left_kernel w).
    Let phi := fixed_message disorder (left_kernel w) bond_weight n.

    (** 2. From either side, the cavity recursion keeps a message causal and normalised, has just one
        such fixed point, and reaches it in [n] steps. *)
    Theorem theorem_2_cavity :
      cavity_is_solved disorder (left_kernel w) bond_weight n
      /\ cavity_is_solved disorder (right_kernel w) (fun _ => 1) n.
    Proof. split; eapply cavity_solved; [now apply left_kernel_causal|now apply right_kernel_causal]. Qed.

    (** That fixed point is an eigenvector of M, with eigenvalue one. *)
    Theorem theorem_2_eigenvector x : In x index ->
      \sum_(y <- index) M x y * as_vector phi y = as_vector phi x.
    Proof. apply (fixed_is_eigenvector disorder (left_kernel_causal Hdisorder Hw)). Qed.

    (** 3. The sum that defines gamma is one, for any two causal, normalised messages. *)
    Theorem theorem_3_gamma from_left from_right :
      causal disorder n from_left -> normalised disorder bond_weight n from_left ->
      causal disorder n from_right -> normalised disorder (fun _ => 1) n from_right ->
      gamma disorder w n from_left from_right = 1.
    Proof. now apply gamma_one. Qed.

    (** 4. Tr M^N = 1. *)
    Theorem theorem_4_trace N : 1 <= N -> trace index (matrix_power index M N) = 1.
    Proof. apply (trace_one disorder (left_kernel_causal Hdisorder Hw)). Qed.

    (** From N = 2 t_m + 2 on, M^N is one column times one row, so M has no second eigenvalue but zero. *)
    Theorem theorem_4_rank_one t_m : n = S t_m ->
      exists psi, forall N x y, (2 * t_m + 2 <= N)%nat -> In x index -> In y index ->
        matrix_power index M N x y = as_vector phi x * psi y.
    Proof.
      intros Hn. unfold index, phi. rewrite Hn. eexists. intros N x y.
      apply (power_has_rank_one disorder (left_kernel_causal Hdisorder Hw) _ _ _ _ _
               (left_kernel_first Hdisorder)).
    Qed.
  End Disordered.

  (** M is the matrix of the dynamics in Model.v: the disorder average of m, C or TG on a ring is the
      trace of M^N with the observable's factors put in. *)
  Theorem theorem_4_dynamics (disorder : list (bond_class E R)) p0 W N o : well_formed N o = true ->
    let index := links disorder (S (last_time o)) in
    let M i := transfer_matrix (left_kernel (marked_rules p0 W o i)) in
    let start c := \prod_(i <- below N) p0 c@i in
    average disorder N (fun J theta => value W N (ring_field N J theta) start o)
    = trace index (matrix_product index M (pred N)).
  Proof. now apply average_is_trace. Qed.

  (** 5. With symmetric bonds, any multiple of Peretto's weight is in detailed balance, and from that
      start TG(t, s) = C(t, s + 1) - C(t, s - 1). *)
  Theorem theorem_5_equilibrium (W : spin -> E -> R) X N field z :
    is_heat_bath W X -> symmetric_bonds N field ->
    let start c := peretto N field X c * z in
    let v := value W N field start in
    detailed_balance W N field start
    /\ forall i j t s, j < N -> 1 <= s < t -> v (TG i j t s) = v (C i j t (s + 1)) - v (C i j t (s - 1)).
  Proof.
    intros Hbath Hbonds. pose proof (peretto_balanced W N field X Hbath Hbonds z) as Hbalance.
    split; [exact Hbalance|]. apply (fluctuation_dissipation W N field _ Hbalance).
    now apply (heat_bath_total W X).
  Qed.

  Theorem theorem_5_rings N (J theta : list E) : symmetric_bonds N (ring_field N J theta).
  Proof. apply ring_is_symmetric. Qed.

  Section Ordered.
    Context (leq : R -> R -> Prop) (Horder : is_order leq) {A : Type} (l : list A) (p : A -> R).
    Hypothesis Htotal : sum l p = 1.

    (** 6. Lower bounds on a distribution enclose the expectation of any observable in [-1, 1]. *)
    Theorem theorem_6_enclosure (lower f : A -> R) :
      (forall a, In a l -> leq (lower a) (p a)) ->
      (forall a, In a l -> leq (- (1)) (f a) /\ leq (f a) 1) ->
      within leq (\sum_(a <- l) lower a * f a) (1 - sum l lower) (\sum_(a <- l) p a * f a).
    Proof. now apply enclosure. Qed.

    Theorem theorem_6_spin (lower : A -> R) (f : A -> spin) :
      (forall a, In a l -> leq (lower a) (p a)) ->
      within leq (\sum_(a <- l) lower a * sign (f a)) (1 - sum l lower) (\sum_(a <- l) p a * sign (f a)).
    Proof. now apply enclosure_of_spin. Qed.

    Theorem theorem_6_events (f : A -> outcome) (lower : outcome -> R) :
      (forall e, leq (lower e) (event_mass l p f e)) ->
      within leq (lower plus - lower minus) (1 - lower plus - lower minus - lower neutral)
        (\sum_(a <- l) p a * score (f a)).
    Proof. now apply enclosure_of_events. Qed.
  End Ordered.

  (** So it encloses TG / 2 as well. *)
  Theorem theorem_6_response (W : spin -> E -> R) N field start i j t s :
    (forall h, \sum_(s <- spins) W s h = 1) -> sum (configurations N) start = 1 ->
    let draws := pairs pair (tuples (configurations N) (S t)) spins in
    let p draw := probability W N field start (fst draw) * W (snd draw) (field (at_time (fst draw) s) j) in
    sum draws p = 1
    /\ value W N field start (TG i j t s)
       = 2 * \sum_(draw <- draws) p draw * score (redraw_outcome i j t s draw).
  Proof. apply TG_as_outcome. Qed.
End Theorems.

(** The bound for compressed messages. Its definitions are in Telescope.v (7), Order.v and Weighted.v (8),
    Zigzag.v (9), Copies.v (10), Bound.v (11), Cycle.v (12) and Together.v (13), all in theory/. *)
Section Compressed.
  Context {R : numbers} {laws : is_ring R}.

  (** 7. If mu_k = F_k mu_(k-1), the error of any approximation is the sum of F_n ... F_(k+1) r_k, where
      r_k = approx_k - F_k approx_(k-1), and r_0 is the error at the start. *)
  Theorem theorem_7_telescope {X} index F (mu approx : nat -> X -> R) n x :
    follows index F n mu -> In x (index n) ->
    approx n x - mu n x
    = \sum_(k <- below (S n)) carry index F k (n - k) (residual index F mu approx k) x.
  Proof. apply telescope. Qed.

  (** The error of a reading [g] pairs each residual with [g], carried back by the transposes. *)
  Theorem theorem_7_paired {X} index F (mu approx : nat -> X -> R) n g : follows index F n mu ->
    pairing (index n) (approx n) g - pairing (index n) (mu n) g
    = \sum_(k <- below (S n))
        pairing (index k) (residual index F mu approx k) (carry_back index F k (n - k) g).
  Proof. apply telescope_paired. Qed.

  (** From here on [R] is an ordered field. [bounded a b] says |a| <= b, and [norm_at_most l w r c] says
      that 0 <= c and that the sum of r^2 w is at most c^2. [dual w] is 1 / w. *)
  Context {order : ordered_field R}.
  Local Open Scope order_scope.

  (** 8. The weighted inequality. *)
  Theorem theorem_8_squares {X} (l : list X) (w r g nu : X -> R) :
    (forall s, In s l -> 0 < w s) -> (forall s, In s l -> bounded (g s) (nu s)) ->
    (\sum_(s <- l) r s * g s) * (\sum_(s <- l) r s * g s)
    <= (\sum_(s <- l) r s * r s * w s) * (\sum_(s <- l) nu s * nu s * inverse (w s)).
  Proof. apply weighted_squares. Qed.

  Theorem theorem_8_norms {X} (l : list X) (w r g nu : X -> R) size Z :
    (forall s, In s l -> 0 < w s) -> (forall s, In s l -> bounded (g s) (nu s)) ->
    norm_at_most l w r size -> norm_at_most l (dual w) nu Z -> bounded (\sum_(s <- l) r s * g s) (size * Z).
  Proof. apply weighted_bound. Qed.

  (** The norm of a mean over draws is at most the mean of the norms. *)
  Theorem theorem_8_mean {X D} (l : list X) (draws : list D) (p Z : D -> R) w (nu : D -> X -> R) :
    (forall s, In s l -> 0 <= w s) -> (forall d, In d draws -> 0 <= p d) ->
    (forall d, In d draws -> norm_at_most l w (nu d) (Z d)) ->
    norm_at_most l w (fun s => \sum_(d <- draws) p d * nu d s) (\sum_(d <- draws) p d * Z d).
  Proof. apply norm_of_mean. Qed.

  Section Zigzags.
    Context {A : Type} (letter_eq : forall a b : A, {a = b} + {a <> b}).
    Context (shape : list (position A)) (Hshape : well_shaped shape).

    (** 9. A [process] is a causal, normalised message. If g >= 0 pairs to at most [c] with every process
        of the other side, it is at most [c] times one of its own side. *)
    Theorem theorem_9_dominated who (g : list A -> R) c :
      (forall s, In s (zigzags shape) -> 0 <= g s) ->
      (forall nu, process (opposite who) shape nu -> pairing (zigzags shape) g nu <= c) ->
      exists mu, process who shape mu /\ forall s, In s (zigzags shape) -> g s <= c * mu s.
    Proof. intros Hg Hc. now apply (below_a_process letter_eq). Qed.

    Theorem theorem_9_pair (mu nu : list A -> R) :
      process left_side shape mu -> process right_side shape nu -> pairing (zigzags shape) mu nu = 1.
    Proof. apply processes_pair_to_one. Qed.

    (** [pairs_below] names the two hypotheses of [theorem_9_dominated]. *)
    Theorem theorem_9_cross (g g' : list A -> R) c c' :
      pairs_below left_side shape g c -> pairs_below right_side shape g' c' ->
      pairing (zigzags shape) g g' <= c * c'.
    Proof. now apply cross_term. Qed.
  End Zigzags.

  (** 10. Any [V] that ends at one or more, and is at least the backward recursion for two copies of a
      strip, bounds Z^2 for every process [nu] that drives the strip. *)
  Theorem theorem_10_copies {A B X} (states : list X) (start : X -> R) move factor driver V
      (near : list (position A)) (far : list (position B)) nu :
    (forall x, 0 <= start x) -> (forall s b x x', 0 <= move s b x x') -> (forall s, 0 < factor s) ->
    bounds_backward states move factor driver V near far ->
    (forall s x y, In s (zigzags near) -> In x states -> In y states -> 1 <= V s x y) ->
    process driver far nu ->
    square_norm (zigzags near) (dual (product_weight factor))
      (act_back (zigzags far) (strip_matrix states start move) nu)
    <= \sum_(x <- states) \sum_(y <- states) start x * start y * V [] x y.
  Proof. intros Hstart Hmove Hfactor. now apply two_copies. Qed.

  (** What leaves a strip is again a process, so a bound for the nearest sites holds with more behind them. *)
  Theorem theorem_10_depth {A B X} (states : list X) (start : X -> R) move driver
      (near : list (position A)) (far : list (position B)) nu :
    (forall x, 0 <= start x) -> (forall s b x x', 0 <= move s b x x') ->
    stochastic_strip states start move driver near far -> process driver far nu ->
    process driver near (act_back (zigzags far) (strip_matrix states start move) nu).
  Proof. intros Hstart Hmove. now apply strip_keeps_process. Qed.

  (** 11. error <= eps_left + eps_right + eps'_left eps'_right. Each [epsilon] sums the residuals' norms
      times Z. Here [Z] need only hold for the true message of the other side, and [Z'] must hold for
      every process in the middle of the strip. *)
  Theorem theorem_11_error {X Y A} (middle : list (position A))
      (hl : half_chain R X A) (hr : half_chain R Y A) K size_l size_r Z_l Z_r Z'_l Z'_r :
    (forall a b : A, {a = b} + {a <> b}) -> well_shaped middle -> within_strip middle hl hr K ->
    residuals_within hl size_l -> residuals_within hr size_r ->
    arrives_within middle hl (to_middle hr (last_true hr)) Z_l ->
    arrives_within middle hr (to_middle hl (last_true hl)) Z_r ->
    (forall nu, process right_side middle nu -> arrives_within middle hl nu Z'_l) ->
    (forall nu, process left_side middle nu -> arrives_within middle hr nu Z'_r) ->
    bounded (reading hl hr K (last_approximation hl) (last_approximation hr)
             - reading hl hr K (last_true hl) (last_true hr))
      (epsilon hl size_l Z_l + epsilon hr size_r Z_r + epsilon hl size_l Z'_l * epsilon hr size_r Z'_r).
  Proof. apply two_sides. Qed.

  (** 12. If [n] sites turn any message into a multiple of [mu], then any approximations end at such a
      multiple plus their residuals, each carried on. In a cycle the residuals repeat. *)
  Theorem theorem_12_cycle {X} index F n (mu : X -> R) approx : forgets index F n mu ->
    exists lambda, forall x, In x (index n) ->
      approx n x
      = lambda * mu x + \sum_(k <- below n) carry index F (S k) (n - S k) (defect index F approx k) x.
  Proof. apply unknown_factor. Qed.

  (** Each side's error counts with the other side's factor. [form] is the reading, with the matrix [K]. *)
  Theorem theorem_12_error {X Y} lx ly (K : X -> Y -> R) a b mu nu da db
      lambda lambda' size size' eps eps' cross :
    (forall x, In x lx -> a x = lambda * mu x + da x) ->
    (forall y, In y ly -> b y = lambda' * nu y + db y) ->
    bounded lambda size -> bounded lambda' size' -> bounded (form lx ly K da nu) eps ->
    bounded (form lx ly K mu db) eps' -> bounded (form lx ly K da db) cross ->
    bounded (form lx ly K a b - lambda * lambda' * form lx ly K mu nu) (size' * eps + size * eps' + cross).
  Proof. apply error_with_factors. Qed.

  Theorem theorem_12_bridge {X Y} lx ly (K : X -> Y -> R) w w' r r' size size' Phi :
    (forall x, In x lx -> 0 < w x) -> (forall y, In y ly -> 0 < w' y) ->
    norm_at_most lx w r size -> norm_at_most ly w' r' size' -> 0 <= Phi ->
    \sum_(x <- lx) \sum_(y <- ly) K x y * K x y * inverse (w x * w' y) <= Phi * Phi ->
    bounded (form lx ly K r r') (size * size' * Phi).
  Proof. apply bridge_bound. Qed.

  (** Any process [kappa] of the other side measures the factor. *)
  Theorem theorem_12_probe {A} (shape : list (position A)) (a mu da kappa : list A -> R) lambda seen eta :
    process left_side shape mu -> process right_side shape kappa ->
    (forall s, In s (zigzags shape) -> a s = lambda * mu s + da s) ->
    bounded (pairing (zigzags shape) a kappa) seen -> bounded (pairing (zigzags shape) da kappa) eta ->
    bounded lambda (seen + eta).
  Proof. apply factor_from_probe. Qed.

  (** [total] is the reading of 1, and [q] the quotient of the two readings. *)
  Theorem theorem_12_quotient (factor value total q size error error' : R) :
    bounded (q * total - factor * value) error -> bounded (total - factor) error' ->
    0 < total - error' -> bounded q size ->
    bounded (value - q) ((error + size * error') * inverse (total - error')).
  Proof. apply quotient_bound. Qed.

  (** 13. Both spins of a bond move at once. In [together first n], a process of the side [first] is
      causal, and one of the other side is a driver. *)
  Theorem theorem_13_cross n (g g' : list spin -> R) c c' :
    pairs_below left_side (together left_side n) g c ->
    pairs_below right_side (together right_side n) g' c' ->
    pairing (zigzags (together left_side n)) g (fun s => g' (turned s)) <= c * c'.
  Proof. apply cross_term_together. Qed.

  (** A residual [r] that has passed a strip pairs to at most its norm times [Z] with every driver. *)
  Theorem theorem_13_weighted {X} (states : list X) (start : X -> R) move factor V n r nu size Z :
    let shape := together left_side n in
    (forall x, 0 <= start x) -> (forall s b x x', 0 <= move s b x x') -> (forall s, 0 < factor s) ->
    bounds_backward states move factor right_side V shape shape ->
    (forall s x y, In s (zigzags shape) -> In x states -> In y states -> 1 <= V s x y) ->
    0 <= Z -> \sum_(x <- states) \sum_(y <- states) start x * start y * V [] x y <= Z * Z ->
    process right_side shape nu -> norm_at_most (zigzags shape) (product_weight factor) r size ->
    bounded (pairing (zigzags shape) (act (zigzags shape) (strip_matrix states start move) r) nu) (size * Z).
  Proof. apply weighted_together. Qed.
End Compressed.
