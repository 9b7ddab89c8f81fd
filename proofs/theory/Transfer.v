(** The transfer matrix of a kernel. Theorem 4: its powers have trace one. *)

From Spinref Require Export Cavity Sites.

Section Matrices.
  Context {R : numbers} {X : Type} (index : list X).

  Definition trace (M : X -> X -> R) : R := \sum_(x <- index) M x x.

  (** The product of the [k + 1] matrices [M k], ..., [M 0]. *)
  Fixpoint matrix_product (M : nat -> X -> X -> R) k (x y : X) : R :=
    match k with
    | O => M O x y
    | S j => \sum_(z <- index) M k x z * matrix_product M j z y
    end.

  (** M^N, for N >= 1. *)
  Definition matrix_power (M : X -> X -> R) N := matrix_product (fun _ => M) (pred N).

  Context {laws : is_ring R}.
  Add Ring R_ring : (@ring_laws R laws).

  Lemma matrix_product_first M k x y :
    matrix_product M (S k) x y = \sum_(z <- index) matrix_product (fun i => M (S i)) k x z * M O z y.
  Proof.
    revert x. induction k as [|k IH]; intros x; [easy|].
    change (\sum_(z <- index) M (S (S k)) x z * matrix_product M (S k) z y
            = \sum_(z <- index) matrix_product (fun i => M (S i)) (S k) x z * M O z y).
    setoid_rewrite IH. setoid_rewrite mul_sum. rewrite sum_swap. apply sum_ext. intros z _.
    cbn [matrix_product]. rewrite sum_mul. apply sum_ext. intros z' _. ring.
  Qed.

  Lemma matrix_product_as_sum M k x y :
    matrix_product M k x y
    = \sum_(zs <- tuples index k) \prod_(i <- below (S k)) M i (nth i zs x) (nth i (y :: zs) x).
  Proof.
    revert M y. induction k as [|k IH]; intros M y; [simpl; ring|].
    rewrite matrix_product_first, sum_tuples_succ, sum_swap. apply sum_ext. intros z _.
    rewrite IH, sum_mul. apply sum_ext. intros zs _. rewrite (product_first (S k)). cbn [nth]. ring.
  Qed.

  Lemma trace_as_sum M k d :
    trace (matrix_product M k)
    = \sum_(xs <- tuples index (S k))
        \prod_(i <- below (S k)) M i (nth (right_of (S k) i) xs d) (nth i xs d).
  Proof.
    rewrite sum_tuples_succ, sum_swap. apply sum_ext. intros x _. rewrite matrix_product_as_sum.
    apply sum_ext. intros zs Hzs%tuples_length. apply product_ext. intros i Hi%in_below.
    f_equal; [|apply nth_indep; simpl; lia].
    unfold right_of. destruct (Nat.eqb_spec (S i) (S k)); simpl; [apply nth_overflow|apply nth_indep]; lia.
  Qed.
End Matrices.

Fixpoint delta {R : numbers} (p q : path) : R :=
  match p, q with
  | [], [] => 1
  | up :: p, up :: q | down :: p, down :: q => delta p q
  | _, _ => 0
  end.

Section Transfer.
  Context {B : Type} {R : numbers} (bonds : list B).

  (** The index of the matrix: a bond, the path on its right, the path on its left. *)
  Notation link := (B * (path * path))%type.
  Definition links n : list link := pairs pair bonds (pairs pair (paths n) (paths n)).

  Definition transfer_matrix (G : kernel B R) (row column : link) : R :=
    let '(b, (ahead, own')) := row in let '(a, (own, behind)) := column in
    delta own' own * G a b behind own ahead.

  Definition as_vector (v : message B R) (x : link) : R :=
    let '(b, (receiver, sender)) := x in v b sender receiver.

  Definition column (M : link -> link -> R) (y : link) : message B R :=
    fun b sender receiver => M (b, (receiver, sender)) y.

  (** The sum over all bonds and paths of a ring with the kernel [G i] at site [i]. *)
  Definition ring_sum (G : nat -> kernel B R) (d : B) n N : R :=
    \sum_(bs <- tuples bonds N) \sum_(ps <- tuples (paths n) N) \prod_(i <- below N)
      G i (nth i bs d) (nth (right_of N i) bs d)
        (nth (left_of N i) ps []) (nth i ps []) (nth (right_of N i) ps []).

  (** The message after the sites 0, ..., k - 1. *)
  Fixpoint sweep (G : nat -> kernel B R) n k (v : message B R) : message B R :=
    match k with O => v | S j => cavity_step bonds (G j) n (sweep G n j v) end.

  Context {laws : is_ring R}.
  Add Ring R_ring : (@ring_laws R laws).

  Lemma delta_sym p q : delta p q = delta q p :> R.
  Proof. revert q. induction p as [|[] p IH]; intros [|[] q]; simpl; auto. Qed.

  Lemma sum_delta p (f : path -> R) : \sum_(q <- paths (length p)) delta p q * f q = f p.
  Proof.
    revert f. induction p as [|s p IH]; intros f; [simpl; ring|].
    cbn [length]. rewrite sum_paths_succ, <- (IH (fun q => f (s :: q))).
    apply sum_ext. intros q _. destruct s; simpl; ring.
  Qed.

  Lemma sum_deltas n N (p : nat -> path) (f : list path -> R) :
    (forall i, i < N -> length (p i) = n) ->
    \sum_(qs <- tuples (paths n) N) (\prod_(i <- below N) delta (p i) (nth i qs [])) * f qs
    = f (map p (below N)).
  Proof.
    revert p f. induction N as [|N IH]; intros p f Hp; [simpl; ring|].
    rewrite sum_tuples_succ. setoid_rewrite product_first. rewrite below_succ. cbn [map nth].
    rewrite map_map, <- (IH (fun i => p (S i)) (fun qs => f (p O :: qs))) by (intros; apply Hp; lia).
    apply sum_ext. intros qs _. rewrite <- (sum_delta (p O) (fun q => f (q :: qs))), Hp, mul_sum by lia.
    apply sum_ext. intros q _. ring.
  Qed.

  Lemma in_links n b receiver sender :
    In (b, (receiver, sender)) (links n) -> In b bonds /\ length sender = n /\ length receiver = n.
  Proof.
    intros (? & ? & [= <- <-] & Hb & (? & ? & [= <- <-] & Hr & Hs)%in_pairs)%in_pairs.
    eauto using tuples_length.
  Qed.

  (** The cavity recursion is multiplication by the matrix. *)
  Lemma matrix_acts G n (v : link -> R) b own ahead : length own = n ->
    \sum_(y <- links n) transfer_matrix G (b, (ahead, own)) y * v y
    = cavity_step bonds G n (fun a sender receiver => v (a, (receiver, sender))) b own ahead.
  Proof.
    intros <-. unfold links. rewrite sum_pairs. apply sum_ext. intros a _.
    rewrite sum_pairs, sum_swap. apply sum_ext. intros behind _.
    rewrite <- (sum_delta own (fun q => G a b behind q ahead * v (a, (q, behind)))).
    apply sum_ext. intros q _. simpl. ring.
  Qed.

  Lemma trace_is_ring_sum (G : nat -> kernel B R) d n k :
    trace (links n) (matrix_product (links n) (fun i => transfer_matrix (G i)) k) = ring_sum G d n (S k).
  Proof.
    rewrite (trace_as_sum _ _ _ (d, ([], []))). generalize (S k). intros N. unfold links.
    rewrite sum_tuples_pairs. apply sum_ext. intros bs Hbs%tuples_length.
    rewrite sum_tuples_pairs. apply sum_ext. intros ps Hps.
    pose (body qs := \prod_(i <- below N) G i (nth i bs d) (nth (right_of N i) bs d)
                       (nth i qs []) (nth i ps []) (nth (right_of N i) ps [])).
    transitivity (body (map (fun i => nth (left_of N i) ps []) (below N))).
    - rewrite <- (sum_deltas n) by eauto using tuples_length, tuples_nth, left_of_lt.
      apply tuples_length in Hps. apply sum_ext. intros qs Hqs%tuples_length.
      assert (Hnth : forall i, i < N -> nth i (zip pair bs (zip pair ps qs)) (d, ([], []))
                                      = (nth i bs d, (nth i ps [], nth i qs []))).
      { intros i Hi. rewrite (nth_zip _ _ _ _ d ([], [])), (nth_zip _ _ _ _ [] []);
          rewrite ?zip_length; auto; lia. }
      unfold body. rewrite <- (product_rotate N (fun i => delta _ _)), <- product_mul.
      apply product_ext. intros i Hi%in_below.
      rewrite !Hnth, left_of_right_of, delta_sym by auto using right_of_lt. easy.
    - apply product_ext. intros i Hi%in_below. now rewrite nth_map_below.
  Qed.

  Context {G : kernel B R} {before after : B -> R} (HG : causal_kernel bonds G before after).

  (** Summing over the latest spin of every site lowers the horizon by one. *)
  Lemma ring_sum_one d n N : ring_sum (fun _ => G) d n N = 1.
  Proof.
    induction n as [|n <-].
    - transitivity (\sum_(bs <- tuples bonds N)
                      \prod_(i <- below N) (before (nth i bs d) * after (nth i bs d))).
      + apply sum_ext. intros bs Hbs.
        rewrite product_mul, <- (product_rotate N (fun i => after _)), <- product_mul.
        assert (Hempty : tuples (paths 0) N = [repeat [] N])
          by (clear; induction N as [|N IH]; [easy|]; cbn [tuples]; now rewrite IH).
        rewrite Hempty. cbn [sum]. rewrite (Radd_comm laws), (Radd_0_l laws).
        apply product_ext. intros i Hi%in_below. rewrite !nth_repeat.
        apply (kernel_empty _ _ _ _ HG); eauto using tuples_nth, right_of_lt.
      + rewrite (sum_tuples_product bonds N d (fun _ a => before a * after a)).
        apply product_one. intros _ _. apply (kernel_total _ _ _ _ HG).
    - apply sum_ext. intros bs _. unfold paths at 1. cbn [tuples].
      rewrite sum_tuples_pairs, sum_swap. apply sum_ext. intros ps Hps%tuples_length.
      setoid_rewrite <- (kernel_marginal _ _ _ _ HG) at 2. rewrite <- (sum_tuples_product spins N up).
      apply sum_ext. intros c Hc%tuples_length. apply product_ext. intros i Hi%in_below.
      pose proof (left_of_lt N i Hi). pose proof (right_of_lt N i Hi).
      rewrite !(nth_zip cons c ps _ up []) by lia. apply (kernel_blind _ _ _ _ HG).
  Qed.

  Lemma without_bonds_trivial : bonds = [] -> forall x y : R, x = y.
  Proof.
    intros Hbonds x y. pose proof (kernel_total _ _ _ _ HG) as H. rewrite Hbonds in H. simpl in H.
    transitivity (y + 1 * (x - y)); [|rewrite <- H]; ring.
  Qed.

  Theorem trace_one n N : 1 <= N -> trace (links n) (matrix_power (links n) (transfer_matrix G) N) = 1.
  Proof.
    intros _. case_eq bonds; [intros H; now apply without_bonds_trivial|intros d _ _].
    unfold matrix_power. rewrite (trace_is_ring_sum (fun _ => G) d). apply ring_sum_one.
  Qed.

  Notation fixed := (fixed_message bonds G after).

  Theorem fixed_is_eigenvector n x : In x (links n) ->
    \sum_(y <- links n) transfer_matrix G x y * as_vector (fixed n) y = as_vector (fixed n) x.
  Proof.
    destruct x as (b & ahead & own). intros (Hb & Hown & Hahead)%in_links.
    rewrite matrix_acts by exact Hown. now apply (fixed_is_fixed HG).
  Qed.

  Lemma product_acts (H : nat -> kernel B R) n k v :
    agree bonds n (sweep H n (S k) v) (fun b sender receiver => \sum_(y <- links n)
      column (matrix_product (links n) (fun i => transfer_matrix (H i)) k) y b sender receiver
      * as_vector v y).
  Proof.
    induction k as [|k IH].
    - intros b own ahead _ Hown _. symmetry. now apply matrix_acts.
    - change (sweep H n (S (S k)) v) with (cavity_step bonds (H (S k)) n (sweep H n (S k) v)).
      rewrite IH. intros b own ahead _ Hown _. unfold column.
      rewrite <- (matrix_acts _ n (fun z => \sum_(y <- links n)
        matrix_product (links n) (fun i => transfer_matrix (H i)) k z y * as_vector v y)) by exact Hown.
      setoid_rewrite mul_sum. rewrite sum_swap. apply sum_ext. intros y _.
      cbn [matrix_product]. rewrite sum_mul. apply sum_ext. intros z _. ring.
  Qed.

  Lemma product_tail (H : nat -> kernel B R) n last k y : (forall i, last < i -> H i = G) ->
    let M := matrix_product (links n) (fun i => transfer_matrix (H i)) in
    agree bonds n (column (M (k + last)%nat) y) (Nat.iter k (cavity_step bonds G n) (column (M last) y)).
  Proof.
    intros Htail M. induction k as [|k IH]; [easy|]. simpl Nat.iter. rewrite <- IH.
    intros b own ahead _ Hown _. unfold column, M. cbn [Nat.add matrix_product].
    now rewrite matrix_acts, Htail by lia.
  Qed.

  Lemma column_blind n y : In y (links (S n)) -> blind bonds n (column (transfer_matrix G) y).
  Proof.
    destruct y as (a & own & [|x behind]); intros (_ & [=] & _)%in_links b sender s receiver _ _ _.
    unfold column. simpl.
    now rewrite (kernel_blind _ _ _ _ HG a b x _ _ s), (kernel_blind _ _ _ _ HG a b x _ _ up).
  Qed.

  (** M^N has rank one from N = 2 t + 2 on, if the spin at time 0 ignores the bond behind it. *)
  Theorem power_has_rank_one (first : B -> spin -> R) t N x y :
    (forall a b s, In a bonds -> G a b [up] [s] [up] = before a * first b s) ->
    (2 * t + 2 <= N)%nat -> In x (links (S t)) -> In y (links (S t)) ->
    matrix_power (links (S t)) (transfer_matrix G) N x y
    = as_vector (fixed (S t)) x * mass bonds G before t (marginal (column (transfer_matrix G) y)).
  Proof.
    destruct x as (b & ahead & own). intros Hfirst HN (Hb & Hown & Hahead)%in_links Hy%column_blind.
    pose proof (product_tail (fun _ => G) (S t) 0 (pred N) y (fun _ _ => eq_refl)) as H. cbn zeta in H.
    rewrite Nat.add_0_r, (blind_collapses HG first t _ _ Hfirst Hy) in H by lia.
    etransitivity; [now apply H|apply (Rmul_comm laws)].
  Qed.

  (** A long ring that differs from [G] only at the sites 0, ..., [last] does not depend on its length. *)
  Theorem long_ring_sum (H : nat -> kernel B R) d n last N :
    (forall i, last < i -> H i = G) -> (2 * n + last + 1 < N)%nat ->
    ring_sum H d n N = mass bonds G before n (sweep H n (S last) (fixed n)).
  Proof.
    intros Htail HN. replace N with (S (N - S last + last)) by lia.
    rewrite <- trace_is_ring_sum, (mass_agree _ _ _ _ _ (product_acts H n last _)), mass_linear.
    apply sum_ext. intros (b & ahead & own) (Hb & Hown & Hahead)%in_links.
    pose proof (product_tail H n last (N - S last) (b, (ahead, own)) Htail) as Hcolumn. cbn zeta in Hcolumn.
    rewrite (cavity_collapses HG) in Hcolumn by lia. now apply Hcolumn.
  Qed.
End Transfer.
