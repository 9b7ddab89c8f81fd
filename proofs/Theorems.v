(** The six theorems, stated in full. [E] and [R] are any commutative rings, such as the reals.
    A horizon [n] counts the spins of a path, so it is t_m + 1. *)

From Spinref Require Export Average Equilibrium Enclosure.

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

    (** A high power of M is a column times a row, so M has no second eigenvalue but zero. *)
    Theorem theorem_4_rank_one : exists psi, forall N x y, (2 * n + 2 <= N)%nat -> In x index ->
      matrix_power index M N x y = as_vector phi x * psi y.
    Proof. eexists. intros N x y. apply (power_has_rank_one disorder (left_kernel_causal Hdisorder Hw)). Qed.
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
